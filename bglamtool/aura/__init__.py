"""Aura matrices: offsets, partitions, counts, the distance and the model."""
