"""The questions that can be asked of a scenario, a file each, and what they share."""
