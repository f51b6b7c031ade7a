"""Packing rectangles into a flat region whose rows run along x. Nothing here knows of roofs or the sun."""
