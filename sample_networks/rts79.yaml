# From the IEEE Reliability Test System of 1979: 24 buses, 38 lines, 32 units and the peak loads, in MW and hours.
# The lines' mttf is for a year of 8,760 h, and their reactances are per unit.
name: IEEE RTS-79
links:
- {from: '1', to: '2', capacity: 175, mttf: 36500.0, mttr: 16, reactance: 0.0139}
- {from: '1', to: '3', capacity: 175, mttf: 17176.470588235294, mttr: 10, reactance: 0.2112}
- {from: '1', to: '5', capacity: 175, mttf: 26545.454545454544, mttr: 10, reactance: 0.0845}
- {from: '2', to: '4', capacity: 175, mttf: 22461.53846153846, mttr: 10, reactance: 0.1267}
- {from: '2', to: '6', capacity: 175, mttf: 18250.0, mttr: 10, reactance: 0.192}
- {from: '3', to: '9', capacity: 175, mttf: 23052.631578947367, mttr: 10, reactance: 0.119}
- {from: '3', to: '24', capacity: 400, mttf: 438000.0, mttr: 768, reactance: 0.0839}
- {from: '4', to: '9', capacity: 175, mttf: 24333.333333333336, mttr: 10, reactance: 0.1037}
- {from: '5', to: '10', capacity: 175, mttf: 25764.70588235294, mttr: 10, reactance: 0.0883}
- {from: '6', to: '10', capacity: 175, mttf: 26545.454545454544, mttr: 35, reactance: 0.0605}
- {from: '7', to: '8', capacity: 175, mttf: 29200.0, mttr: 10, reactance: 0.0614}
- {from: '8', to: '9', capacity: 175, mttf: 19909.090909090908, mttr: 10, reactance: 0.1651}
- {from: '8', to: '10', capacity: 175, mttf: 19909.090909090908, mttr: 10, reactance: 0.1651}
- {from: '9', to: '11', capacity: 400, mttf: 438000.0, mttr: 768, reactance: 0.0839}
- {from: '9', to: '12', capacity: 400, mttf: 438000.0, mttr: 768, reactance: 0.0839}
- {from: '10', to: '11', capacity: 400, mttf: 438000.0, mttr: 768, reactance: 0.0839}
- {from: '10', to: '12', capacity: 400, mttf: 438000.0, mttr: 768, reactance: 0.0839}
- {from: '11', to: '13', capacity: 500, mttf: 21900.0, mttr: 11, reactance: 0.0476}
- {from: '11', to: '14', capacity: 500, mttf: 22461.53846153846, mttr: 11, reactance: 0.0418}
- {from: '12', to: '13', capacity: 500, mttf: 21900.0, mttr: 11, reactance: 0.0476}
- {from: '12', to: '23', capacity: 500, mttf: 16846.153846153844, mttr: 11, reactance: 0.0966}
- {from: '13', to: '23', capacity: 500, mttf: 17877.551020408162, mttr: 11, reactance: 0.0865}
- {from: '14', to: '16', capacity: 500, mttf: 23052.631578947367, mttr: 11, reactance: 0.0389}
- {from: '15', to: '16', capacity: 500, mttf: 26545.454545454544, mttr: 11, reactance: 0.0173}
- {from: '15', to: '21', capacity: 500, mttf: 21365.853658536587, mttr: 11, reactance: 0.049}
- {from: '15', to: '21', capacity: 500, mttf: 21365.853658536587, mttr: 11, reactance: 0.049}
- {from: '15', to: '24', capacity: 500, mttf: 21365.853658536587, mttr: 11, reactance: 0.0519}
- {from: '16', to: '17', capacity: 500, mttf: 25028.57142857143, mttr: 11, reactance: 0.0259}
- {from: '16', to: '19', capacity: 500, mttf: 25764.70588235294, mttr: 11, reactance: 0.0231}
- {from: '17', to: '18', capacity: 500, mttf: 27375.0, mttr: 11, reactance: 0.0144}
- {from: '17', to: '22', capacity: 500, mttf: 16222.22222222222, mttr: 11, reactance: 0.1053}
- {from: '18', to: '21', capacity: 500, mttf: 25028.57142857143, mttr: 11, reactance: 0.0259}
- {from: '18', to: '21', capacity: 500, mttf: 25028.57142857143, mttr: 11, reactance: 0.0259}
- {from: '19', to: '20', capacity: 500, mttf: 23052.631578947367, mttr: 11, reactance: 0.0396}
- {from: '19', to: '20', capacity: 500, mttf: 23052.631578947367, mttr: 11, reactance: 0.0396}
- {from: '20', to: '23', capacity: 500, mttf: 25764.70588235294, mttr: 11, reactance: 0.0216}
- {from: '20', to: '23', capacity: 500, mttf: 25764.70588235294, mttr: 11, reactance: 0.0216}
- {from: '21', to: '22', capacity: 500, mttf: 19466.666666666668, mttr: 11, reactance: 0.0678}
supplies:
- {id: G1, node: '1', capacity: 20, mttf: 450, mttr: 50}
- {id: G2, node: '1', capacity: 20, mttf: 450, mttr: 50}
- {id: G3, node: '1', capacity: 76, mttf: 1960, mttr: 40}
- {id: G4, node: '1', capacity: 76, mttf: 1960, mttr: 40}
- {id: G5, node: '2', capacity: 20, mttf: 450, mttr: 50}
- {id: G6, node: '2', capacity: 20, mttf: 450, mttr: 50}
- {id: G7, node: '2', capacity: 76, mttf: 1960, mttr: 40}
- {id: G8, node: '2', capacity: 76, mttf: 1960, mttr: 40}
- {id: G9, node: '7', capacity: 100, mttf: 1200, mttr: 50}
- {id: G10, node: '7', capacity: 100, mttf: 1200, mttr: 50}
- {id: G11, node: '7', capacity: 100, mttf: 1200, mttr: 50}
- {id: G12, node: '13', capacity: 197, mttf: 950, mttr: 50}
- {id: G13, node: '13', capacity: 197, mttf: 950, mttr: 50}
- {id: G14, node: '13', capacity: 197, mttf: 950, mttr: 50}
- {id: G15, node: '15', capacity: 12, mttf: 2940, mttr: 60}
- {id: G16, node: '15', capacity: 12, mttf: 2940, mttr: 60}
- {id: G17, node: '15', capacity: 12, mttf: 2940, mttr: 60}
- {id: G18, node: '15', capacity: 12, mttf: 2940, mttr: 60}
- {id: G19, node: '15', capacity: 12, mttf: 2940, mttr: 60}
- {id: G20, node: '15', capacity: 155, mttf: 960, mttr: 40}
- {id: G21, node: '16', capacity: 155, mttf: 960, mttr: 40}
- {id: G22, node: '18', capacity: 400, mttf: 1100, mttr: 150}
- {id: G23, node: '21', capacity: 400, mttf: 1100, mttr: 150}
- {id: G24, node: '22', capacity: 50, mttf: 1980, mttr: 20}
- {id: G25, node: '22', capacity: 50, mttf: 1980, mttr: 20}
- {id: G26, node: '22', capacity: 50, mttf: 1980, mttr: 20}
- {id: G27, node: '22', capacity: 50, mttf: 1980, mttr: 20}
- {id: G28, node: '22', capacity: 50, mttf: 1980, mttr: 20}
- {id: G29, node: '22', capacity: 50, mttf: 1980, mttr: 20}
- {id: G30, node: '23', capacity: 155, mttf: 960, mttr: 40}
- {id: G31, node: '23', capacity: 155, mttf: 960, mttr: 40}
- {id: G32, node: '23', capacity: 350, mttf: 1150, mttr: 100}
demands: {'1': 108, '2': 97, '3': 180, '4': 74, '5': 71, '6': 136, '7': 125, '8': 171,
  '9': 175, '10': 195, '13': 265, '14': 194, '15': 317, '16': 100, '18': 333, '19': 181,
  '20': 128}
