# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 6: NSFNET, W=8, F=8"
topology: nsfnet
wavelengths: 8
fibers: 8
traffic:
  loads: [750, 786, 822, 858, 894]
routes_per_pair: 2
algorithms:
  - {policy: fwl, routes: f2}
  - {policy: llr, routes: f2}
  - {policy: spread, cost: linear}
  - {policy: spread, cost: inverse}
  # Not in the figure: the text claims that f2 beats these.
  - {policy: fwl, routes: sp}
  - {policy: fwl, routes: f1}
  - {policy: llr, routes: sp}
  - {policy: llr, routes: f1}
requests: 4_000_000
engine: compiled
