# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/evidence/paper.md says how they were chosen.
description: "Fig. 7"
topology: nsfnet
traffic:
  weights:
    - {source: 1, destination: 2, weight: 10}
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
vary:
  - description: "Fig. 7: NSFNET, W=48, F=4, 1→2 heavy"
    wavelengths: 48
    fibers: 4
    traffic.loads: [2640, 2731, 2822, 2913, 3004]
  - description: "Fig. 7: NSFNET, W=64, F=8, 1→2 heavy"
    wavelengths: 64
    fibers: 8
    traffic.loads: [7500, 7710, 7920, 8130, 8340]
    requests: 5_000_000
