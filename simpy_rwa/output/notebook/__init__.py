"""What a Jupyter notebook shows: progress, tables and figures. IPython is used only if it runs."""
