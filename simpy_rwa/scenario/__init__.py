"""Read a scenario, check it, and build its cases."""
