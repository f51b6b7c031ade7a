"""Hourly yield with shade, wind, battery dispatch and I-V curves."""
