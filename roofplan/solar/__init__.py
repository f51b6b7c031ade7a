"""Sun angles, row spacing and shadows."""
