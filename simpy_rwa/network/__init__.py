"""Topologies, traffic and the state of the channels."""
