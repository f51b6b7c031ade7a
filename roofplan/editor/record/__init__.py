"""The site file as the one record: its text, its edits, and its way to the disk."""
