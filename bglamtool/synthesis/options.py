"""How a method declares its options, what every method is asked, and how it reports back.

The command line reads these declarations for `--help`, so nothing here imports NumPy.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

from bglamtool.core.errors import InputError, check_choice, check_integer, check_window
from bglamtool.core.limits import MAX_ITERATIONS, MAX_OUTPUT_PIXELS, MAX_SCALES

if TYPE_CHECKING:
    from bglamtool.core.arrays import Array

Value = TypeVar("Value")


@dataclass(frozen=True)
class Progress:
    """One finished sweep over the output."""

    fraction: float
    """How much of the whole job is done, from 0 to 1. It never falls."""
    stage: str
    """The run of sweeps that this one belongs to, such as "sample 64x64"."""
    distance: float
    """What the stage lowers. Values of different stages need not be comparable."""


ProgressCallback = Callable[[Progress], None]


class Canvas(NamedTuple):
    """Layers of the output's shape, some of whose pixels stay as they are."""

    layers: tuple[Array, ...]
    keep: Array
    tile: bool


@dataclass(frozen=True, eq=False)
class Option(Generic[Value]):
    """A class attribute that declares a keyword of the library and a flag of the command."""

    kind: type[Value]
    help: str
    allowed: range | tuple[str, ...] | Callable[[Any], object] | None = None
    """The whole numbers or names that it takes, or a function that refuses a bad value."""
    default: Value | None = None
    """None leaves the choice to the method."""
    binding: bool = True
    """Whether a method that does not read it refuses it."""

    def __get__(self, options: object, owner: type) -> Value | None:
        return self.default

    def is_set(self, value: object) -> bool:
        return (
            bool(value) != self.default
            if self.kind is bool
            else value is not None and (self.default is None or value != self.default)
        )

    def check(self, name: str, value: Any) -> None:
        if isinstance(self.allowed, range):
            check_integer(name, value, self.allowed[0], self.allowed[-1])
        elif isinstance(self.allowed, tuple):
            check_choice(name, value, self.allowed)
        elif self.allowed is not None:
            self.allowed(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class ImageOption(Option[Any]):
    """An array in the library, and a file on the command line."""

    kind: type = str
    enlargement: int | None = None
    """If it is the output at a lower resolution: by how much the output is larger by default.
    Otherwise it is a palette, whose colours, channels and type the output takes."""


WINDOW = Option(int, "Side of the square of offsets.  [default: chosen]", check_window)
LEVELS = Option(int, "Levels of the partition.  [default: chosen]")
SCALES = Option(
    int, "Resolutions, each half the last.  [default: chosen]", range(1, MAX_SCALES + 1)
)
ITERATIONS = Option(int, "Rounds of matching.", range(1, MAX_ITERATIONS + 1))
ORIENTATIONS = Option(int, "Bands at each scale.", range(2, 9))


class BaseOptions:
    """What methods for images and for solids are all asked. A subclass adds a method's own."""

    def __init__(
        self,
        *,
        seed: int = 0,
        threads: int = 1,
        progress: ProgressCallback | None = None,
        **own: Any,
    ) -> None:
        self.seed = check_integer("seed", seed, 0, 2**64 - 1)
        self.threads, self.progress = threads, progress
        for name, option in self.declared().items():
            if own.get(name) is not None:
                option.check(name, own[name])
        vars(self).update(own)

    @classmethod
    @cache
    def declared(cls) -> dict[str, Option[Any]]:
        members = (member for base in reversed(cls.__mro__) for member in vars(base).items())
        return {name: value for name, value in members if isinstance(value, Option)}

    def replace(self, **changes: Any) -> Self:
        changed = copy(self)
        vars(changed).update(changes)
        return changed

    def report(self, fraction: float, stage: str, distance: float) -> None:
        if self.progress is not None:
            self.progress(Progress(fraction, stage, distance))


class Options(BaseOptions):
    """What every method for images is asked."""

    painted: Array | None = None
    """What a guide asks for at each pixel, in terms of the examples' `regions`."""
    canvas: Canvas | None = None

    def __init__(self, shape: tuple[int, ...], **settings: Any) -> None:
        super().__init__(**settings)
        rows, columns = (check_integer("size", side, 1, MAX_OUTPUT_PIXELS) for side in shape)
        if rows * columns > MAX_OUTPUT_PIXELS:
            raise InputError(
                f"size is {columns}x{rows}; use at most {MAX_OUTPUT_PIXELS:,} pixels (8192x8192)"
            )
        self.shape = rows, columns


def enlarged_shape(shape: tuple[int, ...], most: int) -> tuple[int, int]:
    """`most` times as wide and high, or as near to that as an output may be."""
    rows, columns = shape[:2]
    factor = max(1, min(most, int((MAX_OUTPUT_PIXELS / (rows * columns)) ** 0.5)))
    return factor * rows, factor * columns


def output_shape(size: int | tuple[int, int] | None, example: tuple[int, ...]) -> tuple[int, int]:
    if size is None:
        return enlarged_shape(example, 2)
    if not isinstance(size, tuple | list):
        return size, size
    if len(size) != 2:
        raise InputError(f"size is {size}; use one side, or (rows, columns)")
    return size[0], size[1]
