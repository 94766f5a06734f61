# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 5: NSFNET, W=16, F=4"
topology: nsfnet
wavelengths: 16
fibers: 4
traffic:
  loads: [740, 776, 812, 848, 884]
routes_per_pair: 2
algorithms:
  - {policy: llr, routes: sp}
  - {policy: llr, routes: f1}
  - {policy: llr, routes: f2}
  - {policy: fwl, routes: sp}
  - {policy: fwl, routes: f1}
  - {policy: fwl, routes: f2}
requests: 4_000_000
engine: compiled
