# yaml-language-server: $schema=scenario.schema.json
description: Blocking against W, at 11 Erlangs per wavelength
topology: nsfnet
traffic: {loads: [11], per: wavelength}
algorithms: [mcr, fwl, spread]
requests: 300_000
engine: compiled
vary: {wavelengths: [8, 16, 32, 64]}
