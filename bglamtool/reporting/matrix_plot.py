"""A picture of BGLAMs: each at its offset's place, around the image that they describe."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from bglamtool.aura.matrices import AuraMatrices
from bglamtool.core.arrays import Array, as_image, has_alpha, without_alpha
from bglamtool.core.errors import InputError
from bglamtool.core.limits import MAX_WINDOW
from bglamtool.imaging.tones import shares_of, value_range
from bglamtool.reporting.plots import DPI, as_plain_text
from bglamtool.reporting.theme import FAINT_INK, INK

_COLOURS = colormaps["YlGnBu"]
_POINTS_A_PIXEL = 72 / DPI
_MOST_WRITTEN_COUNTS = 2000

# Lengths in pixels of the picture.
_GRID_SIDE, _LARGEST_CELL, _LEAST_WIDTH = 1100, 340, 760
_LEFT, _RIGHT, _TOP, _BOTTOM = 110, 150, 130, 100
_SMALLEST_TEXT, _LARGEST_TEXT = 10, 24


@dataclass(frozen=True)
class _Grid:
    """A row for each step down that some offset has, and a column for each step right."""

    downs: list[int]
    rights: list[int]
    cell: int
    gap: int

    @classmethod
    def around(cls, matrices: AuraMatrices) -> "_Grid":
        downs, rights = (sorted({0, *steps}) for steps in matrices.offsets.T.tolist())
        across = max(len(downs), len(rights))
        if across > MAX_WINDOW:
            raise InputError(f"the offsets span {across} rows or columns; plot up to {MAX_WINDOW}")
        gap = max(2, 70 // max(across, 4))
        cell = min(_GRID_SIDE // across - gap, _LARGEST_CELL)
        return cls(downs, rights, cell - cell % matrices.levels or cell, gap)

    @property
    def shape(self) -> tuple[int, int]:
        top, left = self.corner(self.downs[-1], self.rights[-1])
        return top + self.cell, left + self.cell

    def corner(self, down: int, right: int) -> tuple[int, int]:
        pitch = self.cell + self.gap
        return self.downs.index(down) * pitch, self.rights.index(right) * pitch


def plot_matrices(
    matrices: AuraMatrices, image: ArrayLike | None = None, *, title: str = "BGLAMs"
) -> Figure:
    """A matplotlib figure with each matrix at its offset's place.

    Args:
        matrices: The matrices of an image, from `analyze`.
        image: An image to show in the centre.
        title: The figure's heading.
    """
    if matrices.offsets.shape[1] != 2:
        raise InputError("the offsets are those of a volume; plot the matrices of an image")
    grid = _Grid.around(matrices)
    rows, columns = grid.shape
    left = _LEFT + max(0, _LEAST_WIDTH - columns) // 2
    width, height = max(columns, _LEAST_WIDTH) + _LEFT + _RIGHT, rows + _TOP + _BOTTOM
    figure = Figure((width / DPI, height / DPI), DPI)

    def add_axes(start: int, across: int) -> Axes:
        return figure.add_axes((start / width, _BOTTOM / height, across / width, rows / height))

    # Most pairs lie near the diagonal; the square root keeps the rare ones visible.
    scale = ScalarMappable(PowerNorm(0.5, 0, max(matrices.counts.max(), 1)), _COLOURS)
    axes = add_axes(left, columns)
    axes.imshow(_mosaic(matrices, grid, scale), extent=(0, columns, rows, 0), interpolation="none")
    if image is not None and matrices.offsets.any(axis=1).all():
        _draw_image(axes, as_image(image), grid)
    _write_counts(axes, matrices, grid, scale)
    _label(axes, grid)
    bar = figure.colorbar(scale, add_axes(left + columns + 30, 18))
    bar.locator = MaxNLocator(6, integer=True)
    bar.ax.tick_params(labelsize=8, colors=FAINT_INK, length=0)
    bar.ax.set_title("pairs", fontsize=8, color=FAINT_INK, loc="left")
    bar.ax.spines[:].set_visible(False)
    caption = (
        f"{matrices.levels} levels, from dark to light. In each matrix, a row is "
        "the pixel's level and a column its neighbour's."
    )
    for text, below_top, size, ink in ((title, 52, 14, INK), (caption, 88, 8.5, FAINT_INK)):
        figure.text(_LEFT / width, 1 - below_top / height, text, size=size, color=ink)
    as_plain_text(figure.texts)
    return figure


def _mosaic(matrices: AuraMatrices, grid: _Grid, scale: ScalarMappable) -> Array:
    """All matrices as one picture, since a large window has thousands."""
    mosaic = np.full((*grid.shape, 4), 255, np.uint8)
    # Where a pixel covers several entries it shows the largest, so that none vanishes.
    starts = np.arange(grid.cell) * matrices.levels // grid.cell
    for offset, counts in zip(matrices.offsets.tolist(), matrices.counts, strict=True):
        cell = np.maximum.reduceat(np.maximum.reduceat(counts, starts, 0), starts, 1)
        colours = scale.to_rgba(cell, bytes=True)
        colours[cell == 0] = (243, 244, 246, 255)
        top, left = grid.corner(*offset)
        mosaic[top : top + grid.cell, left : left + grid.cell] = colours
    return mosaic


def _draw_image(axes: Axes, image: Array, grid: _Grid) -> None:
    stride = max(1, max(image.shape[:2]) // (4 * grid.cell))
    image = image[::stride, ::stride]
    colour = without_alpha(image)
    low, high = value_range(colour)
    shown = np.ones((*image.shape[:2], 4))
    shown[..., :3] = shares_of(colour, (low, high)).clip(0, 1)
    if has_alpha(image):
        shown[..., 3] = image[..., -1] > 0
    top, left = grid.corner(0, 0)
    down, right = (grid.cell * side / max(image.shape[:2]) for side in image.shape[:2])
    top_edge, left_edge = top + (grid.cell - down) / 2, left + (grid.cell - right) / 2
    axes.imshow(shown, extent=(left_edge, left_edge + right, top_edge + down, top_edge))


def _write_counts(axes: Axes, matrices: AuraMatrices, grid: _Grid, scale: ScalarMappable) -> None:
    entry = grid.cell / matrices.levels
    size = min(1.35 * entry / max(len(str(matrices.counts.max())), 2), _LARGEST_TEXT)
    if size < _SMALLEST_TEXT or matrices.counts.size > _MOST_WRITTEN_COUNTS:
        return
    for offset, counts in zip(matrices.offsets.tolist(), matrices.counts, strict=True):
        top, left = grid.corner(*offset)
        on_dark = np.asarray(scale.norm(counts)) > 0.55
        for (row, column), count in np.ndenumerate(counts):
            axes.text(
                left + (column + 0.5) * entry,
                top + (row + 0.5) * entry,
                str(count),
                size=size * _POINTS_A_PIXEL,
                color="white" if on_dark[row, column] else INK if count else FAINT_INK,
                ha="center",
                va="center_baseline",
            )


def _label(axes: Axes, grid: _Grid) -> None:
    for axis, steps, name in (
        (axes.xaxis, grid.rights, "columns right"),
        (axes.yaxis, grid.downs, "rows down"),
    ):
        every = 1 + len(steps) // 20
        marked = range(steps.index(0) % every, len(steps), every)
        axis.set_ticks(
            [place * (grid.cell + grid.gap) + grid.cell / 2 for place in marked],
            [f"{steps[place]:+}" if steps[place] else "0" for place in marked],
        )
        axis.set_label_text(f"offset, {name}", size=9, color=FAINT_INK)
    rows, columns = grid.shape
    axes.set(xlim=(0, columns), ylim=(rows, 0), frame_on=False)
    axes.tick_params(length=0, labelsize=10, colors=INK, pad=6)
