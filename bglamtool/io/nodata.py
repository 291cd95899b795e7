"""Finds the pixels or voxels that hold no data. Arrays have their channels last."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from bglamtool.core.arrays import Array, visible_pixels
from bglamtool.core.errors import InputError
from bglamtool.core.notices import note, warn

# Fillers this large are typed and stored with any number of digits.
_HUGE, _HUGE_TOLERANCE = 1e30, 0.01
_FILLERS = (-999, -999.9, -9999, -9999.9, -99999, -999999, -32767, -32768, -(2**31), 1 - 2**31)
_FILLERS_ABOVE = (9999, 99999, 2**31 - 1, 2**32 - 1)


def has_data(values: Array, nodata: Iterable[float | None] = ()) -> Array | None:
    """False where `values` are NaN, infinite or one of `nodata`. None if that is nowhere."""
    missing: list[Any] = [~np.isfinite(values).all(axis=-1)] if values.dtype.kind == "f" else []
    colours = values[..., :-1] if values.shape[-1] in (2, 4) else values
    for value in nodata:
        if value is not None:
            found = _equal(colours, value)
            # In an 8-bit picture, 0 or 255 in one channel is just a strong colour.
            missing.append(found.all(axis=-1) if values.dtype == np.uint8 else found.any(axis=-1))
    return common(*(~found for found in missing))


def common(*valid: Array | None) -> Array | None:
    """Where all are true. None stands for everywhere."""
    partial = [each for each in valid if each is not None and not each.all()]
    return np.logical_and.reduce(partial) if partial else None


def _equal(values: Array, value: float) -> Array:
    if values.dtype.kind != "f":
        return values == value
    with np.errstate(all="ignore"):
        if abs(value) >= _HUGE:
            return np.abs(values / np.float64(value) - 1) < _HUGE_TOLERANCE
        return values == values.dtype.type(value)


def with_stand_ins(values: Array, valid: Array | None, name: object) -> Array:
    """`values` with a middling valid pixel wherever there is no data. Says how many those are."""
    if valid is None:
        return values
    kind = "voxels" if valid.ndim == 3 else "pixels"
    if not valid.any():
        raise InputError(f"all its {kind} are NaN or marked as no data; use a file that has data")
    known = values[valid]
    middle = (len(known) - 1) // 2
    stand_in = known[np.argpartition(known[:, 0], middle)[middle]]
    note(f"{name}: left out {valid.size - len(known):,} of {valid.size:,} {kind} with no data")
    return np.where(valid[..., None], values, stand_in)


def warn_of_filler(values: Array, name: object) -> None:
    """Warns of a well-known filler that lies far from all other values."""
    if values.dtype.itemsize < 2 or (values.dtype.kind == "u" and values.dtype.itemsize < 4):
        return
    colours = values[visible_pixels(values)][:, :-1] if values.shape[-1] in (2, 4) else values
    for end in {colours.min(), colours.max()} if colours.size else ():
        value = float(end)
        if abs(value) < _HUGE and round(value, 2) not in _FILLERS + _FILLERS_ABOVE:
            continue
        others = colours[colours != end]
        if not others.size:
            continue
        low, high = float(others.min()), float(others.max())
        if max(low - value, value - high) > (high - low) / 2 > 0:
            warn(
                f"{name}: {value:.10g} looks like a filler for missing data, but counts as a "
                f"value; --nodata={value:.10g} leaves it out"
            )
