"""Many roofs at once."""
