# yaml-language-server: $schema=scenario.schema.json
#
# Five routing policies compared on NSFNET, and what planned routes gain over shortest ones.
#
#   make scenario NAME=nsfnet_w16_f4     runs it; results go to results/nsfnet_w16_f4/
#   simpy-rwa new mine                   copies it to mine.yaml for you to edit
#   simpy-rwa check mine.yaml            finds mistakes without running anything
#
# Only topology, wavelengths, traffic.loads and algorithms are required.
# docs/reference/scenarios.md lists every key.

description: Routing policies compared     # the plot's title; the network is named below it

# 14 nodes, named 1 to 14, and 21 links. Others: torus5x5, ring8, {file: mine.gml},
# {topohub: sndlib/germany50}, {links: [[A, B], [B, C]]}.
topology: nsfnet
wavelengths: 16              # W, on each fiber
fibers: 4                    # F, on each link
# link_fibers: [{between: [1, 2], fibers: 8}]     # links that differ
# reach: 2500                # the most km that a lightpath can go between converters
# For a flexible grid, write slots in place of wavelengths, and add guard, modulations and
# traffic.gbps. The shipped nsfnet_flex shows how.

# unidirectional: each direction of a link has its own F fibers, and 1 to 2 is not 2 to 1.
# bidirectional: both directions share the link's channels.
lightpaths: unidirectional

traffic:
  # The whole network's offered load, in Erlangs. Or a range, {from: 775, to: 880, step: 35},
  # or auto, which finds loads with blocking from 1e-4 to 5e-2: handy after changing W or F.
  loads: [775, 810, 845, 880]
  # Every source-destination pair gets an equal share, unless it has a weight other than 1:
  # weights: [{source: 1, destination: 2, weight: 10}]
  # Requests can differ in size and in protection:
  # classes: [{name: gold, recovery: dedicated}, {name: wide, share: 3, slots: 4}]

routes_per_pair: 2           # link-disjoint routes, planned before the simulation

# Each algorithm is a policy, which decides each request, and the routes that it may use:
#   sp   a shortest path, then the shortest that shares no link with it
#   f1   the least load on the busiest link, then the least total load
#   f2   the least total load, then the least load on the busiest link
# All algorithms face the very same requests.
algorithms:
  - {policy: mcr, routes: sp}       # the route with the most channels free
  - {policy: lsnlr, routes: sp}     # the route with the least load for each free wavelength
  - {policy: fwl, routes: sp}       # F(w,l): the two above, combined
  - {policy: fwl, routes: f2}       # the same policy on planned routes
  - {policy: llr, routes: sp}       # baseline: the least loaded route and wavelength
  - {policy: spread, cost: linear}  # baseline: the cheapest of all paths and wavelengths

# The others are compared with this one, request for request. That shows differences which
# the curves' overlapping intervals hide.
baseline: fwl sp

requests: 120000             # counted at each point; 100 × load or more gives a sound interval
warmup: 10                   # holding times that pass before counting starts
seed: 1

# Blocking is corrected for the run's luck, which is measured on simple systems that face the same
# requests and whose true blocking is known. The counts stay the same; the intervals shrink.
variance_reduction: true

# engine: compiled gives the same results far faster. For a sharp result, add --precision 2%
# to the command: it uses that engine, and runs each point until it is known so well.
engine: simpy
