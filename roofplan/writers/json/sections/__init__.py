"""The sections of plan.json. Some commands print one of them alone."""
