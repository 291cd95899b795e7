"""A volume as the stacks of planes that it is judged by: across its axes, and oblique."""

from typing import NamedTuple

import numpy as np

from bglamtool.aura.counting import count_bglams
from bglamtool.aura.levels import quantize
from bglamtool.aura.matrices import AuraMatrices
from bglamtool.aura.offsets import window_offsets
from bglamtool.core.arrays import Array, has_alpha, without_alpha
from bglamtool.core.errors import InputError
from bglamtool.evaluation.planes import Planes, gray_of, scaled, spread
from bglamtool.imaging.labels import highest_label, spread_labels
from bglamtool.imaging.sections import section_axes
from bglamtool.imaging.tones import ValueRange

NORMALS = ((0, 1, 1), (1, 0, -1), (1, 1, 0), (1, 1, 1), (1, -1, -1), (1, -2, 3))
"""Of the oblique sections, as (plane, row, column)."""
_SLICE_PIXELS, _LEAST_SLICES = 2**17, 8
_SECTION_PIXELS, _LONGEST_SECTION, _THINNEST_FOR_SECTIONS = 2**16, 128, 16
# Steps of these fill a box evenly: the inverse powers of the root of x^4 = x + 1.
_EVEN_STEPS = 1.2207440846 ** -np.arange(1, 4)


def gray_and_used(voxels: Array, name: str) -> tuple[Array, Array | None]:
    """The luminance of a 4-D volume, and where it is not fully transparent. None is everywhere."""
    rows = voxels.reshape(-1, *voxels.shape[2:])
    gray = gray_of(rows).reshape(voxels.shape[:3])
    if not has_alpha(rows) or (used := voxels[..., -1] > 0).all():
        return gray, None
    if not used.any():
        raise InputError(f"every voxel of {name} is transparent; leave some texture to judge")
    return gray, used


def highest_phase(*arrays: Array) -> int:
    """`highest_label` of the visible pixels of arrays with channels last."""
    colours = (a[..., :-1] * (a[..., -1:] > 0) if a.shape[-1] in (2, 4) else a for a in arrays)
    return highest_label(*colours)


def spread_phases(array: Array, highest: int) -> Array:
    """`spread_labels`, for an array with channels last, of which one may be alpha."""
    spread_out = spread_labels(array, highest)
    if highest and array.shape[-1] in (2, 4):
        spread_out[..., -1] = (array[..., -1] > 0) * np.uint8(255)
    return spread_out


class Solid(NamedTuple):
    voxels: Array
    gray: Array
    used: Array | None
    span: ValueRange

    def shares(self, index: tuple[slice | Array, ...]) -> Array:
        """The luminance at `index`. Black is 0, white is 1, and NaN is transparent."""
        shares = scaled(self.gray[index], self.span)
        if self.used is not None:
            shares[~self.used[index]] = np.nan
        return shares

    def across(self, axis: int) -> Planes:
        """Slices across `axis`, spread along it."""
        others = tuple(other for other in range(3) if other != axis)
        depth = self.gray.shape[axis]
        seen = np.arange(depth) if self.used is None else np.flatnonzero(self.used.any(others))
        count = max(_LEAST_SLICES, _SLICE_PIXELS * depth // self.gray.size)
        chosen = seen[spread(count, len(seen))]
        index = tuple(chosen if each == axis else slice(None) for each in range(3))
        gray, colour = (
            np.ascontiguousarray(np.moveaxis(stack, axis, 0))
            for stack in (self.shares(index), self.voxels[index])
        )
        return self._planes(gray, colour)

    def oblique(self, normal: tuple[int, ...]) -> Planes | None:
        """Sections across `normal`, of the nearest voxels, or None if there is too little to cut.

        They end at the volume's faces, since it need not tile.
        """
        sides = np.array(self.gray.shape)
        if sides.min() < _THINNEST_FOR_SECTIONS:
            return None
        side = min(int(np.median(sides)), _LONGEST_SECTION)
        places = (0.5 + np.arange(min(_SECTION_PIXELS // side**2, side))[:, None] * _EVEN_STEPS) % 1
        margins = np.minimum(sides, side) / 4
        centres = margins + places * (sides - 2 * margins)
        _, down, across = section_axes(normal)
        steps = np.arange(side) - side / 2
        index, outside = [], False
        for axis, length in enumerate(sides):
            grid = np.add.outer(steps * down[axis], steps * across[axis])
            nearest = np.floor(np.add.outer(centres[:, axis], grid)).astype(np.intp)
            index.append(nearest.clip(0, length - 1))
            outside = outside | (index[-1] != nearest)
        gray = self.shares(tuple(index))
        gray[outside] = np.nan
        return None if np.isnan(gray).all() else self._planes(gray, self.voxels[tuple(index)])

    def _planes(self, gray: Array, colour: Array) -> Planes:
        channels = without_alpha(colour[0]).shape[2]
        return Planes(gray, colour[..., :channels], self.span)


def pooled_bglams(planes: Planes, levels: int, window: int, threads: int | None) -> AuraMatrices:
    """The BGLAMs of the luminance, summed over the planes."""
    offsets, known = window_offsets(window), ~np.isnan(planes.gray)
    counts = count_bglams(
        quantize(np.where(known, planes.gray, 0), levels, (0, 1)),
        np.pad(offsets, [(0, 0), (1, 0)]),
        levels,
        mask=None if known.all() else known,
        threads=threads,
    )
    return AuraMatrices(offsets, counts, planes.span)
