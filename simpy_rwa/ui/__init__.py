"""The command line, the dashboard and plots: the only layer that prints or draws."""
