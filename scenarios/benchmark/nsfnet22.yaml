# yaml-language-server: $schema=../scenario.schema.json
# The network and load of XLRON's PtrNet-RSA-40 benchmark (github.com/micdoh/XLRON, MIT licence).
description: NSFNET with 22 links, W=40, F=1, bidirectional
topology:
  links: [
    [1, 2], [1, 3], [1, 8], [2, 3], [2, 4], [3, 6], [4, 5], [4, 11], [5, 6], [5, 7], [6, 10],
    [6, 14], [7, 8], [7, 10], [8, 9], [9, 10], [9, 12], [9, 13], [11, 12], [11, 13], [12, 14],
    [13, 14]]
wavelengths: 40
lightpaths: bidirectional
traffic: {loads: [240]}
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
