"""The solid method `aura-classic`: the sampler of chapter 5 of Qin's thesis, as it is there."""

from bglamtool.synthesis.classic import THRESHOLD
from bglamtool.synthesis.options import LEVELS, SCALES, WINDOW
from bglamtool.synthesis.solid.options import SolidOptions


class SolidClassicOptions(SolidOptions):
    window, levels, scales, threshold = WINDOW, LEVELS, SCALES, THRESHOLD
