"""Ratings of parts, from PVsyst files, the CEC tables and catalogues."""
