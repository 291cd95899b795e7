"""The method `heeger-bergen`: noise is given the histograms of the example's pyramid."""

from bglamtool.synthesis.options import (
    ITERATIONS,
    ORIENTATIONS,
    SCALES,
    ImageOption,
    Option,
    Options,
)


class HeegerBergenOptions(Options):
    scales, iterations, orientations = SCALES, ITERATIONS, ORIENTATIONS
    pyramid = Option(str, "Steerable or laplacian.", ("steerable", "laplacian"))
    colours = ImageOption(help="Take the colours of this image.")
