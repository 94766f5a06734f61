# yaml-language-server: $schema=../scenario.schema.json
# The loads are ours; docs/evidence/paper.md says how they were chosen.
description: "Fig. 8"
topology: nsfnet
# The paper's fiber counts are lost. Ours are 4, 6 and 8 in turn, in the order of the links.
fibers: 4
link_fibers:
  - {between: [1, 3], fibers: 6}
  - {between: [1, 8], fibers: 8}
  - {between: [2, 4], fibers: 6}
  - {between: [3, 6], fibers: 8}
  - {between: [4, 11], fibers: 6}
  - {between: [5, 6], fibers: 8}
  - {between: [6, 10], fibers: 6}
  - {between: [6, 14], fibers: 8}
  - {between: [8, 9], fibers: 6}
  - {between: [9, 10], fibers: 8}
  - {between: [9, 13], fibers: 6}
  - {between: [11, 12], fibers: 8}
  - {between: [12, 14], fibers: 6}
  - {between: [13, 14], fibers: 8}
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
  - description: "Fig. 8: NSFNET, W=16, F=4, 6, 8"
    wavelengths: 16
    traffic.loads: [1260, 1316, 1372, 1428, 1484]
  - description: "Fig. 8: NSFNET, W=48, F=4, 6, 8"
    wavelengths: 48
    traffic.loads: [4190, 4320, 4450, 4580, 4710]
