"""Analyze, synthesize and evaluate textures with Basic Gray Level Aura Matrices."""

__version__ = "0.1.0"
