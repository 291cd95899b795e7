"""The default method `aura`: aura matrices lay the texture out, and patches finish it."""

from bglamtool.synthesis.options import LEVELS, SCALES, WINDOW, Option, Options


class AuraOptions(Options):
    refine = Option(bool, "--no-refine uses the matrices alone.", default=True, binding=False)
    window, levels, scales = WINDOW, LEVELS, SCALES
