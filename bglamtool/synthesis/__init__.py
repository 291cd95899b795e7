"""Synthesis methods."""
