"""The solid method `wei-levoy`: a voxel is the mean of what its slices ask for."""

from bglamtool.synthesis.options import ITERATIONS, SCALES, WINDOW
from bglamtool.synthesis.solid.options import SolidOptions


class SolidWeiLevoyOptions(SolidOptions):
    window, scales, iterations = WINDOW, SCALES, ITERATIONS
