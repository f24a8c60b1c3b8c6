version: 1
name: hazards
demands:
  a: 2
  b: 3
  c: 4
nodes:
  sub: {attributes: {x: "0", "y": "0"}}
  a: {attributes: {x: "1", "y": "0", area: west}}
  b: {attributes: {x: "2", "y": "1", area: west}}
  c: {attributes: {x: "0", "y": "2", area: east}}
links:
  - {id: head, from: sub, to: a, failure_rate: 0.2, mttr: 10, length: 2, damage_per_km: 0.3, damage_exponent: 1.5, capacity: 8, breaker: from, switching_time: "30 min", reactance: 0.1}
  - {id: main, from: a, to: b, failure_rate: 0.2, mttr: 10, fragility_median: "0.3|0.6", fragility_beta: "0.5|0.5", fragility_capacity: "2|0", capacity: 5, switch: both, switching_time: "30 min", reactance: 0.1}
  - {id: tie, from: b, to: c, failure_rate: 0.2, mttr: 10, capacity: 3, normally_open: both, switching_time: 2, reactance: -0.02}
  - {id: cable, from: sub, to: c, reverse_capacity: 1, failure_rate: 0.2, mttr: 10, capacity: 6, breaker: from, switching_time: "30 min", reactance: 0.1, controllable: true}
  - {id: spare, from: sub, to: c, failure_rate: 0.2, mttr: 10, capacity: 2, breaker: both, switching_time: "30 min", reactance: 0.3}
supplies:
  - {id: grid, node: sub, q: 0.001, mttr: 4, fragility_median: 0.9, fragility_beta: 0.4, capacity: 12}
  - {id: wind, node: b, q: 0.05, mttr: 24, capacity: 4}
