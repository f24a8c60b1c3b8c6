# A little of everything: one-way and two-way links, parallel links, a self-loop,
# decimal capacities, failing nodes and a node that limits the flow.
source: s
sink: t
nodes:
  s: {p: 0.999}
  u: {p: 0.95}
  v: {states: {0: 0.02, 1.5: 0.18, 4: 0.8}}
links:
  - {id: a, from: s, to: u, states: {0: 0.1, 1: 0.2, 2.5: 0.7}}
  - {id: b, from: s, to: u, p: 0.8}
  - {id: c, from: s, to: v, p: 0.9, capacity: 2}
  - {id: d, from: v, to: u, p: 0.7, capacity: 1.5, directed: true}
  - {id: e, from: t, to: u, states: [0.1, 0.2, 0.3, 0.4]}
  - {id: f, from: v, to: t, p: 0.85, capacity: 2}
  - {id: g, from: v, to: v, p: 0.5}
