# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 3: NSFNET, W=4, F=32"
topology: nsfnet
wavelengths: 4
fibers: 32
traffic:
  loads: [1640, 1699, 1758, 1817, 1876]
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
