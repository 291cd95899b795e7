"""The solid method `heeger-bergen`: noise is given the histograms of the views' pyramids."""

from bglamtool.synthesis.options import ITERATIONS, SCALES
from bglamtool.synthesis.solid.options import SolidOptions


class SolidHeegerBergenOptions(SolidOptions):
    scales, iterations = SCALES, ITERATIONS
