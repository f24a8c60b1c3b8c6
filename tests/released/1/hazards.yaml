# Every key that version 1.2.0 added.
defaults: {failure_rate: 0.2, mttr: 10, reactance: 0.1, switching_time: 30 min}
supplies:
  - {id: grid, node: sub, capacity: 12, q: 0.001, mttr: 4, fragility: {median: 0.9, beta: 0.4}}
  - {id: wind, node: b, capacity: 4, q: 0.05, mttr: 24}
nodes:
  sub: {attributes: {x: 0, y: 0}}
  a: {attributes: {x: 1, y: 0, area: west}}
  b: {attributes: {x: 2, y: 1, area: west}}
  c: {attributes: {x: 0, y: 2, area: east}}
demands: {a: 2, b: 3, c: 4}
links:
  - {id: head, from: sub, to: a, capacity: 8, breaker: from, length: 2, damage_per_km: 0.3, damage_exponent: 1.5}
  - {id: main, from: a, to: b, capacity: 5, switch: both, fragility: [{median: 0.3, beta: 0.5, capacity: 2}, {median: 0.6, beta: 0.5}]}
  - {id: tie, from: b, to: c, capacity: 3, normally_open: both, switching_time: 2, reactance: -0.02}
  - {id: cable, from: sub, to: c, capacity: 6, reverse_capacity: 1, controllable: true, breaker: from}
  - {id: spare, from: sub, to: c, capacity: 2, breaker: both, reactance: 0.3}
