"""Tells what an image's transparency means, from where it lies and what lies under it.

- A "hole" is local: something was erased, or the texture was cut out of a larger picture.
- In a "texture", such as leaves or a fence, gaps lie all over and are part of the pattern.
- "data" is a fourth map that is packed into alpha. It is seldom opaque, and hides real colours.
"""

import numpy as np

from bglamtool.core.arrays import Array, has_alpha
from bglamtool.core.errors import check_choice
from bglamtool.core.notices import note

ROLES = ("hole", "texture", "data")
_MEANINGS = {
    "hole": "a hole, and left out",
    "texture": "gaps that belong to the texture",
    "data": "data, like a fourth colour",
}
# Less is dust or dead pixels.
_LEAST_SHARE_OF_GAPS = 0.03
# Most lines across a pattern of gaps enter or leave one this often. Those across a blob do twice.
_LEAST_CROSSINGS = 4


def alpha_role(image: Array, given: str | None, name: object) -> str | None:
    """`given`, or else a choice that is announced. None where nothing depends on it."""
    if given is not None:
        check_choice("alpha", given, ROLES)
    if not has_alpha(image):
        return None
    if given is None and (given := _guess(image)) is not None:
        others = " or ".join(role for role in ROLES if role != given)
        note(f"{name}: transparency is taken as {_MEANINGS[given]}; else give --alpha {others}")
    return given


def erased(image: Array) -> Array:
    """The hole of an image with alpha. Where the rest is opaque, that includes a soft rim."""
    alpha = image[..., -1]
    top = alpha.max()
    is_rest_opaque = top > 0 and 2 * np.count_nonzero(alpha == top) > np.count_nonzero(alpha > 0)
    return alpha < top if is_rest_opaque else alpha <= 0


def _guess(image: Array) -> str | None:
    clear, gaps = image[..., -1] <= 0, erased(image)
    if not gaps.any():
        return None
    if not _lies_all_over(gaps):
        return "hole"
    if not clear.any():
        return None
    hidden, alphas = image[clear][:, :-1], image[..., -1][~clear]
    is_filler = (hidden == hidden.flat[0]).all()
    return "texture" if is_filler or np.median(alphas) >= 0.9 * alphas.max() else "data"


def _lies_all_over(gaps: Array) -> bool:
    if gaps.mean() < _LEAST_SHARE_OF_GAPS or min(gaps.shape) < 3:
        return False
    ninths = [part for band in np.array_split(gaps, 3) for part in np.array_split(band, 3, axis=1)]
    mixed = [part.any() and not part.all() for part in ninths]
    crossings = (np.median(np.diff(gaps, axis=axis).sum(axis=axis)) for axis in (0, 1))
    return bool(mixed[4] and sum(mixed) >= 7 and max(crossings) >= _LEAST_CROSSINGS)
