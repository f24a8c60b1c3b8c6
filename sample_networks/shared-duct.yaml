# Risk groups: the two routes from s look independent, but their first links share a duct.
source: s
sink: t
links:
  - {id: a, from: s, to: u, p: 0.99}
  - {id: b, from: u, to: t, p: 0.98}
  - {id: c, from: s, to: v, p: 0.97}
  - {id: d, from: v, to: t, p: 0.99}
  - {id: e, from: u, to: v, p: 0.9}
risk_groups:
  - {id: duct, q: 0.002, members: [a, c]}
  - {id: river, q: 0.01, members: [c, b]}
