description: A sample of format 2
topology:
  links: [[A, B], [B, C], {between: [C, A], fibers: 1, km: 600}]
wavelengths: 2
fibers: 2
link_fibers: [{between: [A, B], fibers: 3}]
lightpaths: bidirectional
conversion: none
traffic:
  loads: [7]
  default_weight: 1
  weights: [{source: A, destination: B, weight: 2}]
  holding: {distribution: lognormal, cv: 1}
routes_per_pair: 2
planning_seconds: 60
algorithms:
  - {policy: fwl, routes: f2, assignment: min-sum, label: first}
  - {policy: mcr, routes: {file: routes.json}}
  - {policy: priced, routes_per_pair: 2}
  - {policy: spread, cost: inverse}
baseline: first
requests: 4000
warmup: 40
seed: 3
engine: compiled
variance_reduction: true
vary:
  wavelengths: [2, 3]
