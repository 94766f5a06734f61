"""Dynamic routing and wavelength assignment in multifiber WDM networks."""

__version__ = "0.1.0"
