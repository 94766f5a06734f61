# yaml-language-server: $schema=scenario.schema.json
description: Cutting a bottleneck link of NSFNET
topology: nsfnet
wavelengths: 16
fibers: 4
traffic: {loads: [700]}
failures: [{between: [8, 9], at: 50, until: 70}]   # one of the four links of the tightest cut
algorithms:
  - fwl
  - {policy: fwl, recovery: restore}
  - {policy: least-loss, recovery: restore}
requests: 63_000                                   # until about time 100
