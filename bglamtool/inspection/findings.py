"""From a map of scores to defects, each with its box and area."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.inspection.grids import enlarged

# The width, in cells, over which the views and their blurs spread one flaw.
_HALO = 13


class Defect(NamedTuple):
    """One connected place that is unlike the good images."""

    box: tuple[int, int, int, int]
    """(left, top, width, height) in pixels."""
    area: int
    """How many pixels of the mask it has."""
    score: float
    """Its highest score."""


@dataclass(frozen=True, eq=False)
class Inspection:
    """What an `Inspector` found in one image."""

    score: float
    """The highest score of any place. Higher is worse; a typical good image has about 1."""
    threshold: float
    """The score above which a place is a defect."""
    cells: Array
    """The score of each cell."""
    side: int
    """The side of a cell, in pixels."""
    shape: tuple[int, int]
    """The image's (rows, columns)."""

    @property
    def defective(self) -> bool:
        return self.score > self.threshold

    def heat(self) -> Array:
        """The score of each pixel, interpolated between the cells."""
        return enlarged(self.cells, self.side, self.shape)

    def mask(self) -> Array:
        """True for the pixels of defects."""
        above = self._marked().repeat(self.side, 0).repeat(self.side, 1)
        return above[: self.shape[0], : self.shape[1]]

    def defects(self) -> list[Defect]:
        """The connected parts of the mask, the worst first."""
        if not self.defective:
            return []
        from scipy import ndimage

        labels, _ = ndimage.label(self._marked(), np.ones((3, 3)))
        ys, xs = (
            np.minimum(np.arange(count + 1) * self.side, length)
            for count, length in zip(self.cells.shape, self.shape, strict=True)
        )
        areas = np.outer(np.diff(ys), np.diff(xs))
        found = []
        for label, place in enumerate(ndimage.find_objects(labels), 1):
            own, (rows, columns) = labels[place] == label, place
            left, top = int(xs[columns.start]), int(ys[rows.start])
            box = left, top, int(xs[columns.stop]) - left, int(ys[rows.stop]) - top
            area, score = areas[place][own].sum(), self.cells[place][own].max()
            found.append(Defect(box, int(area), float(score)))
        return sorted(found, key=lambda defect: -defect.score)

    def _marked(self) -> Array:
        """A strong defect lifts its surroundings too, so it ends where it falls by a third."""
        above = self.cells > self.threshold
        if self.defective:
            from scipy.ndimage import maximum_filter

            above &= 1.5 * self.cells >= maximum_filter(self.cells, _HALO)
        return above
