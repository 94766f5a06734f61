"""Users' own policies: loading them, calling them, and knowing what they depend on."""
