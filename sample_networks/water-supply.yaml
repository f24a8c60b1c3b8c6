# Two sources that must serve two districts at once, with types and repair times in hours. The figures are made up.
name: Water supply
source: [lake, well]
demands: {north: 30, south: 20}
types:
  main: {mttf: 87600, mttr: 48, capacity: 50}
  branch: {mttf: 43800, mttr: 12, capacity: 30}
nodes:
  well: {states: {0: 0.01, 20: 0.09, 30: 0.90}}
  works: {mttf: 26280, mttr: 8}
links:
  - {id: intake, from: lake, to: works, type: main, directed: true}
  - {id: north-main, from: works, to: north, type: main}
  - {id: south-main, from: works, to: south, type: branch}
  - {id: well-line, from: well, to: south, type: branch, directed: true}
  - {id: cross, from: north, to: south, type: branch}
