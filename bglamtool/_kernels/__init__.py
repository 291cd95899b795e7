"""Compiled kernels, built from csrc/. They trust their arguments: callers validate."""
