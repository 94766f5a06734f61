# yaml-language-server: $schema=../scenario.schema.json
# simpy-rwa capacity capacity/nsfnet_uneven
description: NSFNET, W=16, F=4, 1→2 and 3→4 heavy
topology: nsfnet
wavelengths: 16
fibers: 4
traffic:
  loads: auto
  weights:
    - {source: 1, destination: 2, weight: 10}
    - {source: 3, destination: 4, weight: 10}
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
