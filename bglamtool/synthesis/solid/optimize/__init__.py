"""The solid method `optimize`: a volume whose slices are patchworks of its views."""

from bglamtool.synthesis.options import SCALES
from bglamtool.synthesis.solid.options import SolidOptions


class OptimizeOptions(SolidOptions):
    scales = SCALES
