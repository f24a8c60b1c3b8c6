# Every key that release 1.1 added.
version: 1
name: utility
links:
  - {id: a, from: works, to: north, capacity: 30, failure_rate: 0.24, mttr: 16}
  - {id: b, from: works, to: south, capacity: 20, failure_rate: 5000 FIT, mttr: 2 d}
  - {id: c, from: north, to: south, capacity: 10, failure_rate_per_km: 0.002, length: 50 mi, mttr: 12}
  - {id: d, from: north, to: hill, capacity: 10, mttf: 1500, mttr: 24, weibull_scale: 1230, weibull_shape: 1.2}
nodes:
  works: {weight: 0, attributes: {longitude: 8.50, latitude: 47.40}}
  north: {weight: 1200, attributes: {longitude: 8.51, latitude: 47.42}}
  south: {weight: 800, failure_rate: 0.1, mttr: 5, attributes: {longitude: 8.52, latitude: 47.38}}
  hill: {weight: 150, attributes: {longitude: 8.55, latitude: 47.43}}
supplies:
  - {id: main, node: works, capacity: 40, mttf: 8000, mttr: 20}
  - {id: well, node: hill, capacity: 12.5, failure_rate: 4, mttr: 30}
risk_groups:
  - {id: storm, failure_rate: 0.05, mttr: 1 d, members: [c, well]}
demands: {north: 12, south: 9, hill: 2.5}
