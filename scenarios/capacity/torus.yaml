# yaml-language-server: $schema=../scenario.schema.json
# simpy-rwa capacity capacity/torus
description: torus 5×5, W=8, F=8
topology: torus5x5
wavelengths: 8
fibers: 8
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
