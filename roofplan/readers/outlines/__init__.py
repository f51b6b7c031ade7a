"""Outline files of every format, read as features and placed in a site's local frame."""
