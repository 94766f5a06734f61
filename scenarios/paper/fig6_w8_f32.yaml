# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 6: NSFNET, W=8, F=32"
topology: nsfnet
wavelengths: 8
fibers: 32
traffic:
  loads: [3470, 3565, 3660, 3755, 3850]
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
