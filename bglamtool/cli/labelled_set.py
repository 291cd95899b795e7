"""Turns labelled files into training samples, holding only a few images at a time."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from bglamtool.arrays import Array
from bglamtool.classification.features import LEAST_SIDE, FeatureSpec, has_colour
from bglamtool.classification.machine import Label
from bglamtool.classification.training import Sample, samples_of
from bglamtool.cli.common import Printer
from bglamtool.cli.labelled import LabelledOptions
from bglamtool.cli.skipping import SkippingReader
from bglamtool.errors import InputError, check_integer
from bglamtool.io.files import check_outputs
from bglamtool.io.labelled import list_classes
from bglamtool.synthesis.seeds import derive, uniform
from bglamtool.threads import thread_count

_IMAGES_SURVEYED = 32
_MOST_TILE_SIDE = 16384


class Extracted(NamedTuple):
    samples: list[Sample]
    labels: list[Label]
    spec: FeatureSpec


class LabelledSet:
    """Making one checks all that can be checked without reading an image."""

    def __init__(self, options: LabelledOptions, output: str | None) -> None:
        self._options = options
        self._spec = FeatureSpec(options.features, False, options.rotation_invariant).checked()
        self.threads = thread_count(options.threads)
        self.printer = Printer(options.as_json, options.quiet)
        self.reader = SkippingReader()
        self.unit = "image" if options.tile is None else "tile"
        check_integer("seed", options.seed, 0, 2**64 - 1)
        if options.tile is not None:
            check_integer("tile", options.tile, LEAST_SIDE, _MOST_TILE_SIDE)
        self.classes, unlabelled = list_classes(
            options.folder, table=options.labels, tiled=options.tile is not None
        )
        self._check_count([one.label for one in self.classes])
        self._labels = {path: one.label for one in self.classes for path in one.paths}
        check_outputs([output], [options.folder, options.labels, *self._labels])
        if unlabelled:
            others = f" and {len(unlabelled) - 1} more" if len(unlabelled) > 1 else ""
            self.printer.warn(f"left out, being in no subfolder: {unlabelled[0]}{others}")
        self._warn_of_misspellings()

    def extract(
        self, progress: Callable[[float, str], None], per_class: int | None = None
    ) -> Extracted:
        """Samples for training on `per_class` of each class at a time, or on all."""
        colour, count = self._survey()
        if per_class is not None:
            count = per_class * len(self.classes)
        spec = self._spec._replace(colour=colour)
        labels: list[Label] = []

        def pieces() -> Iterator[Array]:
            for path, image in self.reader.read(list(self._labels), progress):
                for piece in self._pieces(path, image):
                    labels.append(self._labels[path])
                    yield piece

        samples = samples_of(pieces(), spec, self.threads, count)
        self._check_count(list(dict.fromkeys(labels)))
        return Extracted(samples, labels, spec)

    def record(self, extracted: Extracted) -> dict[str, object]:
        """The fields for JSON that describe the set."""
        return {
            "features": extracted.spec.name,
            "colour": extracted.spec.colour,
            "rotation_invariant": extracted.spec.rotation_invariant,
            "classes": dict(Counter(extracted.labels)),
            "skipped": sorted(map(str, self.reader.skipped)),
        }

    def describe(self, extracted: Extracted) -> str:
        return (
            f"{len(set(extracted.labels))} classes, {len(extracted.labels)} {self.unit}s, "
            f"{extracted.spec.name} features"
        )

    def _survey(self) -> tuple[bool, int]:
        """From a few images of each class: whether to use colour, and about how many samples."""
        colour, count = False, 0
        wanted = -(-_IMAGES_SURVEYED // len(self.classes))
        for number, one in enumerate(self.classes):
            order = uniform(derive(self._options.seed, number), len(one.paths)).argsort()
            yields = []
            for path, image in self.reader.read([one.paths[index] for index in order]):
                if pieces := self._pieces(path, image):
                    colour = colour or (not self._options.gray and has_colour(image))
                    yields.append(len(pieces))
                if len(yields) == wanted:
                    break
            if yields:
                count += len(one.paths) * sum(yields) // len(yields)
            elif not one.is_one_image:
                raise InputError(
                    f"{self._options.folder}: class {one.label} is empty, as none of its images "
                    "can be used; mend them or remove the class"
                )
        return colour, max(count, 1)

    def _pieces(self, path: Path, image: Array) -> list[Array]:
        side, (rows, columns) = self._options.tile, image.shape[:2]
        if side is None:
            return [image]
        if min(rows, columns) < side:
            cause = f"{path}: is {columns}x{rows}, less than one tile; use a smaller --tile"
            self.reader.skip(path, InputError(cause))
        return [
            image[top : top + side, left : left + side]
            for top in range(0, rows - side + 1, side)
            for left in range(0, columns - side + 1, side)
        ]

    def _warn_of_misspellings(self) -> None:
        spellings: dict[str, str] = {}
        for label in (one.label for one in self.classes):
            first = spellings.setdefault(normalize("NFKC", label).casefold().rstrip(". "), label)
            if first != label:
                self.printer.warn(f"{first!r} and {label!r} count as two classes; is one misspelt?")

    def _check_count(self, labels: Sequence[Label]) -> None:
        if len(labels) < 2:
            found = f"only one class, {labels[0]}" if labels else "no usable images"
            source = self._options.labels or self._options.folder
            raise InputError(f"{source}: has {found}; give images of at least two classes")
