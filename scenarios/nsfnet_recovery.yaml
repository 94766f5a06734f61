# yaml-language-server: $schema=scenario.schema.json
description: What restoration and protection buy, and what they cost
topology: nsfnet
wavelengths: 16
fibers: 4
traffic: {loads: [300, 450, 600, 750]}
failures: {mttf: 400, mttr: 2}   # each link, in holding times: about one cut in every 19
routes_per_pair: 3
algorithms:
  - {policy: fwl, label: none}
  - {policy: fwl, recovery: restore, label: restore}
  - {policy: fwl, recovery: dedicated, label: dedicated}
  - {policy: fwl, recovery: shared, label: shared}
requests: 4_000_000              # intervals rest on the failures, and this sees 280 or more
engine: compiled
