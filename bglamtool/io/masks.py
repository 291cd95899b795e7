"""Reads an image as a selection of pixels."""

import numpy as np

from bglamtool.core.arrays import Array, has_alpha, without_alpha
from bglamtool.core.errors import InputError
from bglamtool.core.luminance import luminance
from bglamtool.core.notices import note, warn
from bglamtool.io.decoding import Decoded
from bglamtool.io.files import PathLike
from bglamtool.io.images import decode_image, naming
from bglamtool.io.nodata import common, has_data

# Nobody paints a soft mask with so few values, or so dark.
_FEW_LABELS = 32
_MOST_LISTED = 12
# In levels of 255: what still passes for gray, or for black, in a palette.
_TINT = 16


def read_mask(path: PathLike, *, label: int | None = None, invert: bool = False) -> Array:
    """Reads an image as a boolean mask of (rows, columns).

    Args:
        path: Any file that `read_image` takes.
        label: Select only the pixels that have this value or index.
        invert: Select the other pixels.

    Returns:
        True where the file is opaque if only part of it is; else where it has a label or a palette
        index above 0; and in a painted or soft mask, where it is bright. No data is not set.
    """
    with naming(path):
        decoded = decode_image(path)
        image = decoded.samples
        valid = common(decoded.valid, has_data(image))
        if valid is not None:
            image = np.where(valid[..., None], image, image.dtype.type(0))
        decoded = decoded._replace(samples=image)
        chosen = _selection(decoded, path) if label is None else _labelled(decoded, label)
    if valid is not None and label != 0:
        chosen = chosen & valid
    return ~chosen if invert else chosen


def _labelled(decoded: Decoded, label: int) -> Array:
    colours = without_alpha(decoded.samples)
    numberings = [] if decoded.indices is None else [decoded.indices]
    if (colours == colours[..., :1]).all():
        numberings.append(colours[..., 0])
    if not numberings:
        raise InputError(
            "has colours, not numbered labels; save it as gray or with a palette for --mask-label"
        )
    for numbers in numberings:
        if (chosen := numbers == label).any():
            return chosen
    there = _listed(np.unique(numberings[0]))
    raise InputError(f"has no label {label}; give --mask-label one of {there}")


def _selection(decoded: Decoded, name: PathLike) -> Array:
    image = decoded.samples
    if has_alpha(image):
        opaque = _upper_half(image[..., -1])
        if opaque.any() and not opaque.all():
            return opaque
    bright, colours = _upper_half(luminance(image)), without_alpha(image)
    is_numbered = colours.shape[2] == 1
    if decoded.indices is not None and _indices_are_labels(decoded.indices, colours):
        labels, is_numbered = decoded.indices, True
    elif not decoded.is_lossy and _holds_labels(colours.max(axis=2), bright):
        labels = colours.max(axis=2)
    else:
        return bright
    chosen = labels > 0
    if (chosen != bright).any():
        taken, mend = "every colour but black", "--invert-mask takes the rest"
        if is_numbered:
            taken = f"every label above 0 ({_listed(np.unique(labels[chosen]))})"
            mend = f"--mask-label takes one, and {mend}"
        say = warn if chosen.all() else note
        say(f"{name}: {taken} is set, which is {chosen.mean():.0%} of it; {mend}")
    return chosen


def _indices_are_labels(indices: Array, colours: Array) -> bool:
    """Not where a palette only stores a picture: in gray, or on black that has some other index."""
    used, first, counts = np.unique(indices, return_index=True, return_counts=True)
    palette = colours.reshape(indices.size, -1)[first]
    is_black = palette.max(axis=1) <= _TINT
    if is_black.all():
        return len(used) > 1
    if np.ptp(palette, axis=1).max() <= _TINT:
        return False
    if not is_black[0] and is_black.any() and (len(used) == 2 or is_black[counts.argmax()]):
        return False
    return len(used) <= _FEW_LABELS or _holds_labels(indices, _upper_half(indices))


def _holds_labels(values: Array, bright: Array) -> bool:
    """Whether the dim values are regions of their own, and not soft edges or noise."""
    dim = (values > 0) & ~bright
    if not dim.any():
        return False
    if values.max() <= _FEW_LABELS and (values % 1 == 0).all():
        return True
    if values.min() > 0:
        return False
    distinct = np.unique(values)
    one, other = (np.searchsorted(distinct, side) for side in _neighbours(values, dim))
    steps = np.abs(one - other)
    if len(distinct) <= _FEW_LABELS:
        # A thin line borders on nothing but the background. A soft edge leads up to its region.
        is_apart = (steps == 0) | (distinct[np.minimum(one, other)] <= 0)
        is_faint = values[dim].max() < values.max() / _FEW_LABELS
        return bool((steps == 0).mean() > 0.5 or (is_apart.mean() > 0.9 and not is_faint))
    # A wide blur has level ground too, but rises from the background through each value in turn.
    edge = np.searchsorted(distinct, np.maximum(*_neighbours(values, values == 0)))
    is_abrupt = edge.any() and np.median(edge[edge > 0]) > len(distinct) / 5
    is_abrupt &= (steps == 1).sum() < 0.75 * (steps > 0).sum()
    return bool((steps == 0).mean() > 0.5 and is_abrupt)


def _neighbours(values: Array, where: Array) -> tuple[Array, Array]:
    """The two values of each pair of adjacent pixels of which one is in `where`."""
    down, across = where[1:] | where[:-1], where[:, 1:] | where[:, :-1]
    return (
        np.concatenate([values[1:][down], values[:, 1:][across]]),
        np.concatenate([values[:-1][down], values[:, :-1][across]]),
    )


def _listed(labels: Array) -> str:
    shown = ", ".join(f"{label:.10g}" for label in labels[:_MOST_LISTED])
    return shown if len(labels) <= _MOST_LISTED else f"{shown}, ... {labels[-1]:.10g}"


def _upper_half(values: Array) -> Array:
    return values > max(values.max() / 2, 0)
