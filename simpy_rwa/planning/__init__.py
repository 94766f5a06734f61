"""Offline route selection: which routes each pair may use."""
