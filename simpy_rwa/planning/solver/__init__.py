"""The solver of f1 and f2: column generation, and ``scipy.optimize.milp``."""
