"""Solid synthesis, a folder a method. Volumes are (plane, row, column, channel), or z, y, x."""
