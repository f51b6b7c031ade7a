"""Files to a validated site."""
