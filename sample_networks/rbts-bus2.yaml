name: RBTS bus 2
description: >-
  Bus 2 of the Roy Billinton Test System (Allan, Billinton and others, 1991): four feeders of overhead line with
  breakers, fuses, disconnects and two ties. Each transformer is a failing load point. Demands are mean MW.
source: B1
defaults: {failure_rate_per_km: 0.065, mttr: 5, capacity: inf}
types:
  main: {switch: from, switching_time: 1}
  lateral: {breaker: from}
  head: {breaker: from}
  tie: {normally_open: both, switching_time: 1}
  transformer: {failure_rate: 0.015, mttr: 200}
links:
  - {id: S1, from: B2, to: B3, length: 0.75, type: head}
  - {id: S2, from: B3, to: LP1, length: 0.6, type: lateral}
  - {id: S3, from: B3, to: LP2, length: 0.8, type: lateral}
  - {id: S4, from: B3, to: B4, length: 0.75, type: main}
  - {id: S5, from: B4, to: LP3, length: 0.8, type: lateral}
  - {id: S6, from: B4, to: LP4, length: 0.6, type: lateral}
  - {id: S7, from: B4, to: B5, length: 0.75, type: main}
  - {id: S8, from: B5, to: LP5, length: 0.8, type: lateral}
  - {id: S9, from: B5, to: LP6, length: 0.75, type: lateral}
  - {id: S10, from: B5, to: B6, length: 0.6, type: main}
  - {id: S11, from: B6, to: LP7, length: 0.8, type: lateral}
  - {id: S12, from: B2, to: B7, length: 0.75, type: head}
  - {id: S13, from: B7, to: LP8, length: 0.8, type: lateral}
  - {id: S14, from: B7, to: B8, length: 0.6, type: main}
  - {id: S15, from: B8, to: LP9, length: 0.8, type: lateral}
  - {id: S16, from: B2, to: B9, length: 0.75, type: head}
  - {id: S17, from: B9, to: LP10, length: 0.6, type: lateral}
  - {id: S18, from: B9, to: B10, length: 0.8, type: main}
  - {id: S19, from: B10, to: LP11, length: 0.75, type: lateral}
  - {id: S20, from: B10, to: LP12, length: 0.8, type: lateral}
  - {id: S21, from: B10, to: B11, length: 0.6, type: main}
  - {id: S22, from: B11, to: LP13, length: 0.75, type: lateral}
  - {id: S23, from: B11, to: LP14, length: 0.8, type: lateral}
  - {id: S24, from: B11, to: B12, length: 0.75, type: main}
  - {id: S25, from: B12, to: LP15, length: 0.6, type: lateral}
  - {id: S26, from: B2, to: B13, length: 0.8, type: head}
  - {id: S27, from: B13, to: LP16, length: 0.75, type: lateral}
  - {id: S28, from: B13, to: LP17, length: 0.6, type: lateral}
  - {id: S29, from: B13, to: B14, length: 0.75, type: main}
  - {id: S30, from: B14, to: LP18, length: 0.6, type: lateral}
  - {id: S31, from: B14, to: LP19, length: 0.8, type: lateral}
  - {id: S32, from: B14, to: B15, length: 0.75, type: main}
  - {id: S33, from: B15, to: LP20, length: 0.8, type: lateral}
  - {id: S34, from: B15, to: B16, length: 0.6, type: main}
  - {id: S35, from: B16, to: LP21, length: 0.75, type: lateral}
  - {id: S36, from: B16, to: LP22, length: 0.8, type: lateral}
  - {id: S37, from: B1, to: B2, length: 0, breaker: to}
  - {id: BS1, from: B6, to: B8, length: 0, type: tie}
  - {id: BS2, from: B12, to: B16, length: 0, type: tie}
nodes:
  LP1: {weight: 210, type: transformer}
  LP2: {weight: 210, type: transformer}
  LP3: {weight: 210, type: transformer}
  LP4: {weight: 1, type: transformer}
  LP5: {weight: 1, type: transformer}
  LP6: {weight: 10, type: transformer}
  LP7: {weight: 10, type: transformer}
  LP8: {weight: 1}
  LP9: {weight: 1}
  LP10: {weight: 210, type: transformer}
  LP11: {weight: 210, type: transformer}
  LP12: {weight: 200, type: transformer}
  LP13: {weight: 1, type: transformer}
  LP14: {weight: 1, type: transformer}
  LP15: {weight: 10, type: transformer}
  LP16: {weight: 10, type: transformer}
  LP17: {weight: 200, type: transformer}
  LP18: {weight: 200, type: transformer}
  LP19: {weight: 200, type: transformer}
  LP20: {weight: 1, type: transformer}
  LP21: {weight: 1, type: transformer}
  LP22: {weight: 10, type: transformer}
demands:
  LP1: 0.535
  LP2: 0.535
  LP3: 0.535
  LP4: 0.566
  LP5: 0.566
  LP6: 0.454
  LP7: 0.454
  LP8: 1
  LP9: 1.15
  LP10: 0.535
  LP11: 0.535
  LP12: 0.45
  LP13: 0.566
  LP14: 0.566
  LP15: 0.454
  LP16: 0.454
  LP17: 0.45
  LP18: 0.45
  LP19: 0.45
  LP20: 0.566
  LP21: 0.566
  LP22: 0.454
