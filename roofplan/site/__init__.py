"""The input model, units, errors and findings."""
