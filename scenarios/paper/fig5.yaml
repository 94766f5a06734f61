# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/evidence/paper.md says how they were chosen.
description: "Fig. 5"
topology: nsfnet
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
vary:
  - description: "Fig. 5: NSFNET, W=16, F=4"
    wavelengths: 16
    fibers: 4
    traffic.loads: [740, 776, 812, 848, 884]
  - description: "Fig. 5: NSFNET, W=16, F=4, 1→2 heavy"
    wavelengths: 16
    fibers: 4
    traffic.loads: [780, 817, 854, 891, 928]
    traffic.weights: [{source: 1, destination: 2, weight: 10}]
  - description: "Fig. 5: NSFNET, W=16, F=4, 1→2 and 3→4 heavy"
    wavelengths: 16
    fibers: 4
    traffic.loads: [720, 769, 818, 867, 916]
    traffic.weights: [{source: 1, destination: 2, weight: 10}, {source: 3, destination: 4, weight: 10}]
  - description: "Fig. 5: NSFNET, W=48, F=48"
    wavelengths: 48
    fibers: 48
    traffic.loads: [33400, 34110, 34820, 35530, 36240]
    requests: 15_000_000
