# Capacities with gaps between them, so that the flow cannot be 1, 12 or 13.
# Mihova, Maksimova and Popeska, Figure 1.
source: s
sink: t
links:
  - {id: a1, from: s, to: b1, states: {0: 0.1, 3: 0.1, 6: 0.8}}
  - {id: a2, from: b1, to: t, states: {0: 0.2, 3: 0.2, 6: 0.6}}
  - {id: a3, from: b1, to: b2, states: {0: 0.2, 2: 0.8}}
  - {id: a4, from: s, to: b2, states: {0: 0.1, 4: 0.2, 8: 0.7}}
  - {id: a5, from: b2, to: t, states: {0: 0.1, 4: 0.2, 8: 0.7}}
