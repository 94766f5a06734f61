"""The questions that can be asked of a scenario, a package each, and the runner of them all."""
