"""`aura-classic`, `glcm` and `sglam`: the sampler of chapter 4 of Qin's thesis, as it is there."""

from bglamtool.core.errors import InputError
from bglamtool.synthesis.options import LEVELS, SCALES, WINDOW, Option, Options


def _check_threshold(threshold: float) -> None:
    if not 0 <= threshold <= 2:
        raise InputError(f"threshold is {threshold}; use a distance from 0 to 2")


THRESHOLD = Option(float, "Stop at this distance.", _check_threshold)


class ClassicOptions(Options):
    window, levels, scales, threshold = WINDOW, LEVELS, SCALES, THRESHOLD


class BglamOptions(ClassicOptions):
    ica = Option(bool, "Use an independent subset of matrices.", default=False)
