"""Recorders: each reads the requests that an engine has served, and measures one thing."""
