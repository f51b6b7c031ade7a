"""Strings, cable routes, voltage drop and protection."""
