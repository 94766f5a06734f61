# yaml-language-server: $schema=scenario.schema.json
#
# A flexible grid: a request takes several adjacent slots, and more of them on a longer route.
# docs/reference/slots.md explains the keys.

description: Routing on a flexible grid

topology: nsfnet
slots: 320                   # of 12.5 GHz, on each fiber
guard: 1                     # slots added to each lightpath

# A bit rate takes ceil(Gb/s / (12.5 × bits)) slots, with the best modulation that reaches.
modulations:
  - {name: 16QAM, bits: 4, reach: 625}     # km
  - {name: 8QAM, bits: 3, reach: 1250}
  - {name: QPSK, bits: 2, reach: 2500}
  - {name: BPSK, bits: 1}                  # any distance

traffic:
  gbps: [100, 200, 400]      # a class for each, in equal shares
  loads: [105, 125, 150, 175]

routes_per_pair: 5
algorithms:
  - ksp-ff                   # the shortest route by km that has room, and its lowest block
  - ff-ksp                   # the lowest block of any of those routes
  - {policy: mcr, routes: ksp-slots}     # most blocks free, among the routes of fewest slots
  # The route and block that cost later requests least. It is made to choose among many routes.
  - {policy: least-loss, routes: ksp-slots, routes_per_pair: 64}
baseline: ksp-ff

requests: 150000
engine: simpy                # compiled gives the same results far faster
