# yaml-language-server: $schema=../scenario.schema.json
# The network and load of XLRON's PtrNet-RSA-40 benchmark (github.com/micdoh/XLRON, MIT licence).
description: COST239, W=40, F=1, bidirectional
topology:
  links: [
    [1, 2], [1, 3], [1, 4], [1, 7], [2, 3], [2, 5], [2, 8], [3, 4], [3, 5], [3, 6], [4, 7],
    [4, 8], [4, 10], [5, 6], [5, 8], [5, 11], [6, 7], [6, 8], [6, 9], [7, 9], [7, 10], [8, 9],
    [8, 11], [9, 10], [9, 11], [10, 11]]
wavelengths: 40
lightpaths: bidirectional
traffic: {loads: [480]}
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
