"""The tables of what is bought: modules, converters, the rest of the plant, and their prices."""
