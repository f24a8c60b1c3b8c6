# Many path vectors (3,003 at a demand of 5) on a narrow network, where the sweep beats listing them.
# Bai (2016), Figure 6.6, rebuilt from Table 6.5.
directed: true
source: u0
sink: v10
defaults: {states: [0.05, 0.1, 0.15, 0.1, 0.2, 0.4]}
links:
  - {from: u0, to: v0}
  - {from: u0, to: u1}
  - {from: v0, to: v1}
  - {from: u1, to: v1}
  - {from: u1, to: u2}
  - {from: v1, to: v2}
  - {from: u2, to: v2}
  - {from: u2, to: u3}
  - {from: v2, to: v3}
  - {from: u3, to: v3}
  - {from: u3, to: u4}
  - {from: v3, to: v4}
  - {from: u4, to: v4}
  - {from: u4, to: u5}
  - {from: v4, to: v5}
  - {from: u5, to: v5}
  - {from: u5, to: u6}
  - {from: v5, to: v6}
  - {from: u6, to: v6}
  - {from: u6, to: u7}
  - {from: v6, to: v7}
  - {from: u7, to: v7}
  - {from: u7, to: u8}
  - {from: v7, to: v8}
  - {from: u8, to: v8}
  - {from: u8, to: u9}
  - {from: v8, to: v9}
  - {from: u9, to: v9}
  - {from: u9, to: u10}
  - {from: v9, to: v10}
  - {from: u10, to: v10}
