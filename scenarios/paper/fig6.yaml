# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/evidence/paper.md says how they were chosen.
description: "Fig. 6"
topology: nsfnet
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
  - description: "Fig. 6: NSFNET, W=8, F=8"
    wavelengths: 8
    fibers: 8
    traffic.loads: [750, 786, 822, 858, 894]
  - description: "Fig. 6: NSFNET, W=8, F=32"
    wavelengths: 8
    fibers: 32
    traffic.loads: [3470, 3565, 3660, 3755, 3850]
  - description: "Fig. 6: NSFNET, W=8, F=64"
    wavelengths: 8
    fibers: 64
    traffic.loads: [7160, 7330, 7500, 7670, 7840]
  - description: "Fig. 6: NSFNET, W=64, F=8"
    wavelengths: 64
    fibers: 8
    traffic.loads: [7100, 7300, 7500, 7700, 7900]
  - description: "Fig. 6: NSFNET, W=48, F=48"
    wavelengths: 48
    fibers: 48
    traffic.loads: [33400, 34110, 34820, 35530, 36240]
    requests: 15_000_000
