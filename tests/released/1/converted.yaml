version: 1
name: example
source: s
sink: t
demand: 3
nodes:
  u: {p: 0.9999, attributes: {longitude: "8.5", latitude: "47.4"}}
  v: {capacity: 2}
  s: {}
  t: {}
links:
  - {id: a1, from: s, to: u, states: {0: 0.05, 1: 0.1, 2: 0.25, 3: 0.6}}
  - {id: e2, from: u, to: t, type: trunk, states: {0: 0.05, 10: 0.25, 40: 0.7}}
  - {id: e3, from: s, to: v, p: "90%"}
  - {id: e4, from: v, to: t, directed: true, q: 1e-5, capacity: 2.5}
  - {id: e5, from: u, to: v, mttf: 8760, mttr: 12, attributes: {owner: city}}
risk_groups:
  - {id: duct7, q: 1e-4, members: [a1, e3]}
