# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 9: torus, W=8, F=32"
topology: torus5x5
wavelengths: 8
fibers: 32
traffic:
  loads: [9270, 9368, 9466, 9564, 9662]
routes_per_pair: 4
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
requests: 5_000_000
engine: compiled
