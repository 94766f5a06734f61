"""Readers of topologies: one file for each format, and what they share."""
