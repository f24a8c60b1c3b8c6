# sample_networks/plant.yaml: a plant feeds a town by two routes.
name: Plant and town
source: plant
sink: town
links:
  - {id: main, from: plant, to: west, capacity: 3, p: 0.99}
  - {id: old, from: plant, to: east, states: {0: 0.02, 1: 0.08, 2: 0.9}}
  - {id: cross, from: west, to: east, capacity: 1, p: 0.95}
  - {id: north, from: west, to: town, capacity: 2, p: 0.99}
  - {id: south, from: east, to: town, capacity: 3, mttf: 2000, mttr: 8}
