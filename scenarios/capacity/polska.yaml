# yaml-language-server: $schema=../scenario.schema.json
# simpy-rwa capacity capacity/polska
description: polska with its demands, W=16, F=4
topology: {topohub: sndlib/polska}
wavelengths: 16
fibers: 4
traffic:
  loads: auto
  demands: topology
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
