"""The default method `aura`: aura matrices lay the texture out, and patches finish it."""

from bglamtool.core.errors import InputError
from bglamtool.synthesis.options import LEVELS, SCALES, WINDOW, Option, Options


def _check_strength(strength: float) -> None:
    if not 0.01 <= strength <= 100:
        raise InputError(f"guide_strength is {strength}; use a number from 0.01 to 100")


class AuraOptions(Options):
    guide_strength = Option(
        float, "How closely --guide is followed.  [default: 1]", _check_strength
    )
    refine = Option(bool, "--no-refine uses the matrices alone.", default=True, binding=False)
    window, levels, scales = WINDOW, LEVELS, SCALES
