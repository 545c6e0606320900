"""Models to plans: what the solver is asked for each group, and what its answers mean."""
