"""The tables of the roofs, of what stands on them, and of the page that they are drawn on."""
