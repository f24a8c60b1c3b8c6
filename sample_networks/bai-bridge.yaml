# The smallest multistate example: six one-way links, each with its own distribution.
# Bai (2016), Figure 2.1 and Table 2.1. It carries a demand of 3 with probability 0.611415.
directed: true
source: s
sink: t
links:
  - {id: a1, from: s, to: u, states: [0.05, 0.10, 0.25, 0.60]}
  - {id: a2, from: u, to: t, states: [0.10, 0.30, 0.60]}
  - {id: a3, from: u, to: v, states: [0.10, 0.90]}
  - {id: a4, from: v, to: u, states: [0.10, 0.90]}
  - {id: a5, from: s, to: v, states: [0.10, 0.90]}
  - {id: a6, from: v, to: t, states: [0.05, 0.25, 0.70]}
