# yaml-language-server: $schema=../scenario.schema.json
# The network and load of XLRON's PtrNet-RSA-40 benchmark (github.com/micdoh/XLRON, MIT licence).
description: USNET, W=40, F=1, bidirectional
topology:
  links: [
    [1, 2], [1, 6], [2, 3], [2, 6], [3, 4], [3, 5], [3, 7], [4, 5], [4, 7], [5, 8], [6, 7],
    [6, 9], [6, 11], [7, 8], [7, 9], [8, 10], [9, 10], [9, 11], [9, 12], [10, 13], [10, 14],
    [11, 12], [11, 15], [11, 19], [12, 13], [12, 16], [13, 14], [13, 17], [14, 18], [15, 16],
    [15, 20], [16, 17], [16, 21], [16, 22], [17, 18], [17, 22], [17, 23], [18, 24], [19, 20],
    [20, 21], [21, 22], [22, 23], [23, 24]]
wavelengths: 40
lightpaths: bidirectional
traffic: {loads: [270]}
algorithms:
  - least-loss
  - priced
  - max-sum
  - {policy: fwl, routes: f2}
  - {policy: spread, cost: linear}
  - {policy: spread, cost: inverse}
baseline: least-loss
requests: 2_000_000
seed: 2
engine: compiled
