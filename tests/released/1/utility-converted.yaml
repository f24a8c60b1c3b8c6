version: 1
name: utility
demands:
  north: 12
  south: 9
  hill: 2.5
nodes:
  works: {weight: 0, attributes: {longitude: "8.50", latitude: "47.40"}}
  north: {weight: 1200, attributes: {longitude: "8.51", latitude: "47.42"}}
  south: {failure_rate: 0.1, mttr: 5, weight: 800, attributes: {longitude: "8.52", latitude: "47.38"}}
  hill: {weight: 150, attributes: {longitude: "8.55", latitude: "47.43"}}
links:
  - {id: a, from: works, to: north, failure_rate: 0.24, mttr: 16, capacity: 30}
  - {id: b, from: works, to: south, failure_rate: "5000 FIT", mttr: "2 d", capacity: 20}
  - {id: c, from: north, to: south, failure_rate_per_km: 0.002, mttr: 12, length: "50 mi", capacity: 10}
  - {id: d, from: north, to: hill, mttf: 1500, mttr: 24, weibull_scale: 1230, weibull_shape: 1.2, capacity: 10}
supplies:
  - {id: main, node: works, mttf: 8000, mttr: 20, capacity: 40}
  - {id: well, node: hill, failure_rate: 4, mttr: 30, capacity: 12.5}
risk_groups:
  - {id: storm, failure_rate: 0.05, mttr: "1 d", members: [c, well]}
