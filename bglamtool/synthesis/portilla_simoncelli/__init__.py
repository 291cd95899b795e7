"""Portilla and Simoncelli (1999): joint statistics of a complex steerable pyramid."""

from bglamtool.synthesis.options import (
    ITERATIONS,
    ORIENTATIONS,
    SCALES,
    WINDOW,
    ImageOption,
    Options,
)


class PortillaSimoncelliOptions(Options):
    window, scales, iterations, orientations = WINDOW, SCALES, ITERATIONS, ORIENTATIONS
    coarse = ImageOption(help="Add detail to this image.", enlargement=4)
