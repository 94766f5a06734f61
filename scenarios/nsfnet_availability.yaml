# yaml-language-server: $schema=scenario.schema.json
description: The availability of four recoveries
topology: nsfnet
wavelengths: 16
fibers: 4
traffic:
  loads: [350]
  holding: {mean: 30 days}
# These two figures are often quoted for cable. We saw them only at second hand: put in your own.
failures: {cuts_per_1000km_year: 2.73, mttr: 12 h}
outage: wait                     # a lightpath that is cut keeps its channels until the repair
measure: unavailability          # rank by time down, and not by blocking
routes_per_pair: 3
algorithms:
  - {policy: fwl, label: none}
  - {policy: fwl, recovery: restore, label: restore}
  - {policy: fwl, recovery: dedicated, label: dedicated}
  - {policy: fwl, recovery: shared, label: shared}
requests: 2_000_000              # 470 years: a protected lightpath is down only after two cuts
engine: compiled
