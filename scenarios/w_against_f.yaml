# yaml-language-server: $schema=scenario.schema.json
description: More wavelengths, or more fibers?
topology: nsfnet
traffic: {loads: [810]}
algorithms: [mcr, alternate]   # converters lead mcr onto longer routes, so it can block more
requests: 4_000_000
engine: compiled
vary:
  cases:                       # keys that move together: each link has 64 channels
    - {wavelengths: 64, fibers: 1}
    - {wavelengths: 32, fibers: 2}
    - {wavelengths: 16, fibers: 4}
    - {wavelengths: 8, fibers: 8}
    - {wavelengths: 4, fibers: 16}
    - {wavelengths: 2, fibers: 32}
    - {wavelengths: 1, fibers: 64}
  conversion: [none, full]     # each case without converters, and with them
