# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 3: NSFNET, W=48, F=4"
topology: nsfnet
wavelengths: 48
fibers: 4
traffic:
  loads: [2510, 2600, 2690, 2780, 2870]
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
