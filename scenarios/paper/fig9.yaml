# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/evidence/paper.md says how they were chosen.
description: "Fig. 9"
topology: torus5x5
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
requests: 4_000_000
engine: compiled
vary:
  - description: "Fig. 9: torus, W=8, F=8"
    wavelengths: 8
    fibers: 8
    traffic.loads: [2030, 2081, 2132, 2183, 2234]
  - description: "Fig. 9: torus, W=32, F=8"
    wavelengths: 32
    fibers: 8
    traffic.loads: [9110, 9270, 9430, 9590, 9750]
    requests: 5_000_000
  - description: "Fig. 9: torus, W=8, F=32"
    wavelengths: 8
    fibers: 32
    traffic.loads: [9270, 9368, 9466, 9564, 9662]
    requests: 5_000_000
  - description: "Fig. 9: torus, W=48, F=48"
    wavelengths: 48
    fibers: 48
    traffic.loads: [89100, 90100, 91100, 92100, 93100]
    requests: 10_000_000
