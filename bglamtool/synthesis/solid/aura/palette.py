"""The levels of the solid sampler: a label image's phases, or a photograph's main colours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, has_alpha
from bglamtool.core.errors import InputError
from bglamtool.imaging.encoding import Encoding
from bglamtool.imaging.labels import label_numbers

UNUSED = 255
"""The level of a pixel that is no texture."""

_MOST_SAMPLES, _CHUNK, _LLOYD_ROUNDS = 2**14, 2**16, 8
_TONE_CUTS = (0.15, 0.38, 0.62, 0.85)


class Palette(NamedTuple):
    colours: Array
    """(level, channel), in the examples' type."""
    sets: Array
    """(set, level): 1 for the members of each set of levels whose shapes are matched."""
    shares: Array
    is_labels: bool


def quantize(examples: Sequence[Array], levels: int) -> tuple[Palette, list[Array]]:
    """One palette for images or volumes with a channel axis, and the levels of each."""
    pixels = [_visible_pixels(example) for example in examples]
    encoding = Encoding.fit(np.concatenate(pixels) if len(pixels) > 1 else pixels[0])
    if encoding.phases is not None:
        colours = encoding.phases
        grids = [label_numbers(example, colours) for example in examples]
    else:
        sample = np.concatenate([part[:: len(part) // _MOST_SAMPLES | 1] for part in pixels])
        centres = _main_colours(encoding.encode(sample), levels)
        colours = encoding.decode(centres)
        grids = [_levels_of(example, encoding, centres) for example in examples]
    for example, grid in zip(examples, grids, strict=True):
        if has_alpha(example[(0,) * (example.ndim - 3)]):
            grid[example[..., -1] <= 0] = UNUSED
    counts = np.array([[np.count_nonzero(g == i) for i in range(len(colours))] for g in grids])
    shares = (counts / counts.sum(axis=1, keepdims=True)).mean(axis=0)
    if encoding.phases is None:
        sets = (np.cumsum(shares) - shares / 2 > np.array(_TONE_CUTS)[:, None]).astype(np.uint8)
    else:
        # Of two phases, each has the shapes of the other.
        sets = np.eye(len(colours), dtype=np.uint8)[: 1 if len(colours) == 2 else None]
    return Palette(colours, sets, shares, encoding.phases is not None), grids


def _visible_pixels(example: Array) -> Array:
    pixels = example.reshape(-1, example.shape[-1])
    if has_alpha(pixels[None]):
        pixels = pixels[pixels[:, -1] > 0]
    if not len(pixels):
        raise InputError("all of the example is transparent; leave some texture to use")
    return pixels


def _levels_of(example: Array, encoding: Encoding, centres: Array) -> Array:
    pixels = example.reshape(-1, example.shape[-1])
    parts = [
        _nearest(encoding.encode(pixels[start : start + _CHUNK]), centres)
        for start in range(0, len(pixels), _CHUNK)
    ]
    return np.concatenate(parts).reshape(example.shape[:-1])


def _nearest(values: Array, centres: Array) -> Array:
    distances = sum(np.square(values[:, c, None] - centres[:, c]) for c in range(values.shape[1]))
    return np.asarray(distances).argmin(axis=1).astype(np.uint8)


def _main_colours(values: Array, count: int) -> Array:
    """At most `count` means of `values`, from dark to light: splits, then Lloyd's rounds."""
    groups = [values.astype(np.float64)]
    while len(groups) < count:
        spreads = np.array([len(group) * group.var(axis=0) for group in groups])
        widest = int(spreads.sum(axis=1).argmax())
        along = groups[widest][:, spreads[widest].argmax()]
        upper = along > along.mean()
        if upper.all() or not upper.any():
            break
        groups[widest : widest + 1] = groups[widest][upper], groups[widest][~upper]
    centres = np.array([group.mean(axis=0) for group in groups], np.float32)
    for _ in range(_LLOYD_ROUNDS):
        nearest = _nearest(values, centres)
        taken = np.flatnonzero(np.bincount(nearest))
        centres = np.array([values[nearest == level].mean(axis=0) for level in taken])
    return centres[np.argsort(centres.sum(axis=1), kind="stable")]
