# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/evidence/paper.md says how they were chosen.
description: "Fig. 3"
topology: nsfnet
routes_per_pair: 2
algorithms:
  - {policy: mcr, routes: sp}
  - {policy: lsnlr, routes: sp}
  - {policy: fwl, routes: sp}
  - {policy: llr, routes: sp}
  - {policy: spread, cost: linear}
  - {policy: spread, cost: inverse}
requests: 4_000_000
engine: compiled
vary:
  - description: "Fig. 3: NSFNET, W=4, F=4"
    wavelengths: 4
    fibers: 4
    traffic.loads: [129, 141, 153, 165, 177]
  - description: "Fig. 3: NSFNET, W=16, F=4"
    wavelengths: 16
    fibers: 4
    traffic.loads: [740, 776, 812, 848, 884]
  - description: "Fig. 3: NSFNET, W=4, F=32"
    wavelengths: 4
    fibers: 32
    traffic.loads: [1640, 1699, 1758, 1817, 1876]
  - description: "Fig. 3: NSFNET, W=48, F=4"
    wavelengths: 48
    fibers: 4
    traffic.loads: [2510, 2600, 2690, 2780, 2870]
  - description: "Fig. 3: NSFNET, W=48, F=48"
    wavelengths: 48
    fibers: 48
    traffic.loads: [33400, 34110, 34820, 35530, 36240]
    requests: 15_000_000
