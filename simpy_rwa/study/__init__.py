"""Scenarios, sweeps over their points, workers and stored results."""
