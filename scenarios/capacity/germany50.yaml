# yaml-language-server: $schema=../scenario.schema.json
# Needs the extra `topologies`. Run it with `simpy-rwa capacity`.
description: germany50, W=40, F=2
topology: {topohub: sndlib/germany50}
wavelengths: 40
fibers: 2
traffic: {loads: auto}
algorithms:
  - least-loss
  - priced
  - {policy: fwl, routes: f2}
  - {policy: spread, cost: linear}
  - {policy: spread, cost: inverse}
variance_reduction: true
seed: 2
