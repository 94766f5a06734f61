# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/evidence/paper.md says how they were chosen.
description: "Fig. 4: NSFNET, W=16, F=4"
topology: nsfnet
wavelengths: 16
fibers: 4
traffic:
  loads: [740, 776, 812, 848, 884]
routes_per_pair: 2
algorithms:
  - {policy: mcr, routes: sp}
  - {policy: mcr, routes: f1}
  - {policy: mcr, routes: f2}
  - {policy: lsnlr, routes: sp}
  - {policy: lsnlr, routes: f1}
  - {policy: lsnlr, routes: f2}
  - {policy: fwl, routes: sp}
  - {policy: fwl, routes: f1}
  - {policy: fwl, routes: f2}
requests: 4_000_000
engine: compiled
