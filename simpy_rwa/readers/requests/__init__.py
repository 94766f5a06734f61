"""Readers of the files of requests that a scenario can replay."""
