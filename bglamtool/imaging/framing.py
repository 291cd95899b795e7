"""Crops, straightens and scales an example, and whatever lies in register with it."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.core.arrays import Array, as_image
from bglamtool.core.errors import InputError
from bglamtool.core.limits import MAX_PIXELS
from bglamtool.core.raster import Raster, Spacing
from bglamtool.imaging import resampling
from bglamtool.imaging.resampling import Shape

FIT = "fit"
# Of the output's side, for an example of very other proportions, which would shrink to a sliver.
_LEAST_FIT = 0.75


def reframe(
    image: ArrayLike,
    *,
    crop: Sequence[int] | None = None,
    corners: ArrayLike | None = None,
    scale: float = 1,
) -> Array:
    """Crops or straightens an image, and scales it. Masks, labels and pixel art are never blended.

    Places are given as a picture editor shows them: x to the right and y down, from the top left.

    Args:
        image: An image or a mask.
        crop: The (x, y, width, height) of the part to take.
        corners: In the place of `crop`, the (x, y) of the four corners of a rectangle that is seen
            at an angle, clockwise from its top left. Its sides get the mean of opposite lengths.
        scale: The factor by which that part is enlarged.

    Returns:
        A new image with the same channels and type.

    >>> reframe(np.zeros((300, 400, 3), np.uint8), crop=(40, 0, 200, 100), scale=0.5).shape
    (50, 100, 3)
    """
    pixels = as_image(image)
    frame = Framing(crop, corners, scale).checked().frame(pixels.shape)
    return np.array(frame.raster(Raster(np.asarray(image))).pixels)


class Frame(NamedTuple):
    """What is taken of the images of one size."""

    box: tuple[slice, slice]
    matrix: Array | None
    """If they are straightened: from the unit square of the result to that of the box."""
    shape: Shape
    steps: tuple[float, float] | None
    """Old pixels to a new one, down and across. None if that differs from place to place."""
    factor: float
    """By which the part is enlarged."""

    def is_whole(self, of_image: Sequence[int]) -> bool:
        """Whether it leaves an image of this shape as it is."""
        sides = tuple(of_image[:2])
        return self.matrix is None and self.shape == sides and self.steps == (1, 1)

    def picked(self, values: Array) -> Array:
        """For masks and labels."""
        part = values[self.box]
        if self.matrix is not None:
            return resampling.picked_through(part, self.matrix, self.shape)
        return part if part.shape[:2] == self.shape else resampling.picked(part, self.shape)

    def covering(self, hole: Array) -> Array:
        """Set wherever some of `hole` is blended in, so that a thin crack is not lost."""
        return self.picked(hole) | (self._moved(hole[self.box] * np.uint8(255)) > 8)

    def raster(self, raster: Raster, map_name: object = None) -> Raster:
        """A map or a guide has a `map_name`, which may show that it must not be blended."""
        image = raster.with_channels
        if self.is_whole(image.shape):
            return raster
        is_cut = self.matrix is None and self.steps == (1, 1)
        if is_cut or _is_crisp(raster, map_name):
            pixels = np.ascontiguousarray(self.picked(image))
        else:
            whole = self._replace(box=np.s_[:, :])
            valid = None if raster.valid is None else raster.valid[self.box]
            pixels = resampling.blended(
                image[self.box], self._moved, whole.picked, valid, raster.alpha
            )
        valid = None if raster.valid is None else self.picked(raster.valid)
        return replace(
            raster,
            pixels=pixels[..., 0] if raster.pixels.ndim == 2 else pixels,
            valid=None if valid is None or valid.all() else valid,
            spacing=self._spacing(raster),
            indices=None,
        )

    def _moved(self, plane: Array) -> Array:
        if self.matrix is None:
            return resampling.resized(plane, self.shape)
        return resampling.warped(plane, self.matrix, self.shape)

    def _spacing(self, raster: Raster) -> Spacing | None:
        if raster.spacing is None or self.steps is None:
            return None
        down, across = (raster.spacing.sizes * 2)[-2:]
        if self.matrix is not None and down != across:
            return None
        steps = self.steps
        # Rounding the sides must not make square pixels oblong.
        if abs(steps[0] / steps[1] - 1) < 1 / min(self.shape):
            steps = ((steps[0] * steps[1]) ** 0.5,) * 2
        return raster.spacing._replace(sizes=(down * steps[0], across * steps[1]))


class Framing(NamedTuple):
    """As `reframe` takes them. `scale` may also be `FIT`."""

    crop: Sequence[int] | None = None
    corners: ArrayLike | None = None
    scale: float | str | None = None

    @property
    def asked(self) -> list[str]:
        return [f"--{name}" for name, value in self._asdict().items() if value is not None]

    def checked(self) -> "Framing":
        if self.crop is not None and self.corners is not None:
            raise InputError("--crop does not go with --corners, which crop too; leave one out")
        if self.crop is not None:
            box = _numbers(self.crop, 4)
            if box is None or (box % 1).any() or box.min() < 0 or box[2:].min() < 1:
                raise InputError(f"crop is {self.crop}; use X,Y,WIDTH,HEIGHT in whole pixels")
        if self.corners is not None:
            if (points := _numbers(self.corners, 8)) is None:
                raise InputError("corners needs 8 numbers; give X,Y of each of the four corners")
            x, y = (np.roll(own, -1) - own for own in points.reshape(4, 2).T)
            if (x * np.roll(y, -1) - y * np.roll(x, -1)).min() <= 0:
                raise InputError(
                    "the corners do not go clockwise round a four-sided shape; "
                    "give the top left, top right, bottom right and bottom left"
                )
        scale = self.scale
        if scale not in (None, FIT) and not (isinstance(scale, Real) and 0 < scale < np.inf):
            raise InputError(f"scale is {scale!r}; use a factor above 0, such as 0.5, or {FIT}")
        return self

    def frame(self, of_image: Sequence[int], output: Sequence[int] | None = None) -> Frame:
        """`output` is the shape that `FIT` suits."""
        rows, columns = of_image[:2]
        box: tuple[slice, slice] = np.s_[:, :]
        matrix, is_even = None, True
        sides: Sequence[float] = (rows, columns)
        if self.crop is not None:
            x, y, width, height = map(int, self.crop)
            if x + width > columns or y + height > rows:
                raise InputError(
                    f"is {columns}x{rows}, but the crop reaches {x + width},{y + height}; "
                    "give X,Y,WIDTH,HEIGHT inside it"
                )
            box, sides = np.s_[y : y + height, x : x + width], (height, width)
        elif self.corners is not None:
            points = np.asarray(self.corners, float).reshape(4, 2)
            if points.min() < 0 or (points > (columns, rows)).any():
                raise InputError(f"is {columns}x{rows}, and a corner lies outside; move it inside")
            start, stop = np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))
            box = np.s_[int(start[1]) : int(stop[1]), int(start[0]) : int(stop[0])]
            matrix = _homography((points - start) / (stop - start))
            top, right, bottom, left = np.hypot(*(np.roll(points, -1, axis=0) - points).T)
            sides = float(left + right) / 2, float(top + bottom) / 2
            one, other = np.hypot(*(points[:2] - points[2:]).T)
            is_even = np.allclose([top, left, one], [bottom, right, other], rtol=0.02)
        factor = self._factor(sides, output)
        if sides[0] * sides[1] * factor * factor > MAX_PIXELS:
            raise InputError(f"scaled by {factor:g} it has too many pixels; use a smaller scale")
        down, across = (max(round(side * factor), 1) for side in sides)
        steps = (sides[0] / down, sides[1] / across) if is_even else None
        return Frame(box, matrix, (down, across), steps, factor)

    def _factor(self, sides: Sequence[float], output: Sequence[int] | None) -> float:
        if self.scale != FIT:
            return float(self.scale or 1)
        if output is None:
            raise InputError(f"scale {FIT} needs the size of an output; give --size, or a factor")
        down, across = output[0] / sides[0], output[1] / sides[1]
        return float(min(max(min(down, across), _LEAST_FIT * (down * across) ** 0.5), 1))


def _is_crisp(raster: Raster, map_name: object) -> bool:
    if map_name is not None:
        from bglamtool.io.map_names import ID, MASK, kind_named

        if kind_named(map_name) in (ID, MASK):
            return True
    return resampling.has_palette(raster.with_channels, raster.valid, is_map=map_name is not None)


def _numbers(given: ArrayLike, count: int) -> Array | None:
    try:
        numbers = np.asarray(given, float).ravel()
    except (TypeError, ValueError):
        return None
    return numbers if len(numbers) == count and (np.abs(numbers) < 2**31).all() else None


def _homography(points: Array) -> Array:
    """From the corners of the unit square to `points`, both clockwise from the top left."""
    first, right, last, down = np.column_stack([points, np.ones(4)])
    a, b, c = np.linalg.solve(np.column_stack([right, down, -first]), last)
    return np.column_stack([a * right - c * first, b * down - c * first, c * first])
