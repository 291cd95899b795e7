"""Solid synthesis: a module a method. Volumes are (plane, row, column, channel), or z, y, x."""
