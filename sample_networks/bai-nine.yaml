# Nine links with 13 states each: 24 demand levels and 63,426 path vectors.
# Bai (2016), Figure 4.1, rebuilt from Table 4.2, with the distribution of section 4.5.
directed: true
source: s
sink: t
defaults: {states: [0.05, 0.1, 0.05, 0.05, 0.05, 0.15, 0.05, 0.15, 0.05, 0.1, 0.05, 0.1, 0.05]}
links:
  - {id: a1, from: s, to: 1}
  - {id: a2, from: s, to: 2}
  - {id: a3, from: 1, to: 2}
  - {id: a4, from: 1, to: 3}
  - {id: a5, from: 2, to: 3}
  - {id: a6, from: 2, to: 4}
  - {id: a7, from: 3, to: 4}
  - {id: a8, from: 3, to: t}
  - {id: a9, from: 4, to: t}
