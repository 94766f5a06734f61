"""Online decisions: which route and wavelength a request gets."""
