"""The sections of plan.json: one module for each stage, from its result to plain data."""
