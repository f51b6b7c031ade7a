"""Usable area, the packer and feasibility."""
