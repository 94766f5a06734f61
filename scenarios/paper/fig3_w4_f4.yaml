# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 3: NSFNET, W=4, F=4"
topology: nsfnet
wavelengths: 4
fibers: 4
traffic:
  loads: [129, 141, 153, 165, 177]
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
