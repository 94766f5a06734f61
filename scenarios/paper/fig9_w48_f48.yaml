# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/paper.md says how they were chosen.
description: "Fig. 9: torus, W=48, F=48"
topology: torus5x5
wavelengths: 48
fibers: 48
traffic:
  loads: [89100, 90100, 91100, 92100, 93100]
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
requests: 10_000_000
engine: compiled
