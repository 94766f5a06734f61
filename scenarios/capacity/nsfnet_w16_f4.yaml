# yaml-language-server: $schema=../scenario.schema.json
# simpy-rwa capacity capacity/nsfnet_w16_f4
description: NSFNET, W=16, F=4
topology: nsfnet
wavelengths: 16
fibers: 4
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
