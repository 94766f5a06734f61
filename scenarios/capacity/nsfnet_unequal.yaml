# yaml-language-server: $schema=../scenario.schema.json
# simpy-rwa capacity capacity/nsfnet_unequal
description: NSFNET, W=16, F=4, 6, 8
topology: nsfnet
wavelengths: 16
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
traffic:
  loads: auto
algorithms:
  - {policy: priced, label: priced}
  - {policy: fwl, routes: f2}
  - {policy: spread, cost: linear}
  - {policy: spread, cost: inverse}
  - {policy: mcr, routes: f2}
  - {policy: lsnlr, routes: f2}
  - {policy: llr, routes: f2}
seed: 2  # priced was developed with seed 1
engine: compiled
