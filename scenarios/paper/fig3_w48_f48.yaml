# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 3: NSFNET, W=48, F=48"
topology: nsfnet
wavelengths: 48
fibers: 48
traffic:
  loads: [33400, 34110, 34820, 35530, 36240]
routes_per_pair: 2
algorithms:
  - {policy: mcr, routes: sp}
  - {policy: lsnlr, routes: sp}
  - {policy: fwl, routes: sp}
  - {policy: llr, routes: sp}
  - {policy: spread, cost: linear}
  - {policy: spread, cost: inverse}
requests: 15_000_000
engine: compiled
