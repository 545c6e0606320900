"""Checking the model, and the log against the run before."""
