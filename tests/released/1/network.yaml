name: example                 # optional, as are description, version and attributes
directed: false               # the default; each link may say otherwise
source: s                     # or a list
sink: t                       # or a list
demand: 3                     # optional; or a list, or all
types:
  trunk: {states: {0: 0.05, 10: 0.25, 40: 0.70}}
defaults: {p: 0.999}          # for links with no distribution of their own
links:                        # ids default to e1, e2, ... by position
  - {id: a1, from: s, to: u, states: [0.05, 0.10, 0.25, 0.60]}   # capacities 0, 1, 2, 3
  - {from: u, to: t, type: trunk}
  - {from: s, to: v, p: 90%}
  - {from: v, to: t, q: 1e-5, capacity: 2.5, directed: true}
  - {from: u, to: v, mttf: 8760, mttr: 12, attributes: {owner: city}}
nodes:                        # a node that is not listed never fails
  u: {p: 0.9999, attributes: {longitude: 8.5, latitude: 47.4}}
  v: {capacity: 2}
risk_groups:                  # while one is down, all its members are down
  - {id: duct7, q: 1e-4, members: [a1, e3]}
