"""A perspective camera that frames an object in the unit ball. The y axis points up."""

import math
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array

_DISTANCE = 6.0
_FILL = 0.78
# The object sits a little high, to leave room for its shadow.
_CENTRE = np.array([0.5, 0.48])


def frame_of(azimuth: float, elevation: float) -> Array:
    """As rows: rightwards, downwards and towards a viewer at these angles, in degrees."""
    turn, rise = math.radians(azimuth % 360), math.radians(elevation)
    right = np.array([math.cos(turn), 0, -math.sin(turn)])
    towards = np.array(
        [math.sin(turn) * math.cos(rise), math.sin(rise), math.cos(turn) * math.cos(rise)]
    )
    return np.array([right, np.cross(right, towards), towards])


class Camera(NamedTuple):
    frame: Array
    focal_length: float = 1.0
    """In pixels."""
    centre: Array = np.zeros(2)
    """The (x, y) in the picture of the origin, from the picture's top left corner."""

    @property
    def eye(self) -> Array:
        return self.frame[2] * _DISTANCE

    @property
    def pixels_per_unit(self) -> float:
        return self.focal_length / _DISTANCE

    def project(self, points: Array) -> Array:
        """(x, y, -1 / distance) of each point: a depth that is linear across the picture."""
        seen = points @ self.frame.T
        nearness = 1 / (_DISTANCE - seen[:, 2:])
        return np.hstack([seen[:, :2] * nearness * self.focal_length + self.centre, -nearness])

    def rays(self, places: Array) -> Array:
        """The direction from the eye through each (x, y) of the picture."""
        return (places - self.centre) / self.focal_length @ self.frame[:2] - self.frame[2]


def framing(vertices: Array, frame: Array, rows: int, columns: int) -> Camera:
    seen = Camera(frame).project(vertices)[:, :2]
    low, high, sides = seen.min(axis=0), seen.max(axis=0), np.array([columns, rows])
    focal_length = _FILL * float((sides / np.maximum(high - low, 0.01)).min())
    return Camera(frame, focal_length, sides * _CENTRE - (low + high) / 2 * focal_length)
