"""Reads the files that `synthesize` names, and picks the library call that its options ask for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bglamtool.aura.model import Model, check_example
from bglamtool.core.arrays import Array, as_image, check_same_size, used_pixels
from bglamtool.core.errors import InputError, blaming
from bglamtool.evaluation.reference import Reference
from bglamtool.imaging.conversion import common_kind
from bglamtool.io.files import PathLike, open_input
from bglamtool.io.images import read_image
from bglamtool.io.masks import read_mask
from bglamtool.jobs.closing_verdict import closing_verdict, reference_for
from bglamtool.jobs.model_or_image import read_example
from bglamtool.synthesis.material import Material
from bglamtool.synthesis.options import ImageOption, ProgressCallback, output_shape
from bglamtool.synthesis.synthesize import synthesize
from bglamtool.synthesis.table import METHODS, method_taking, options_of, options_set

_ALPHA = "alpha"
_IMAGE_SETTINGS = [n for n, o in options_of(METHODS).items() if isinstance(o, ImageOption)]
FILE_OPTIONS = ("masks", "example_guides", "guide", "inpaint", *_IMAGE_SETTINGS)
_KEEPING_SETTINGS = ("method", "seed", "threads")
DEFAULTS = {name: option.default for name, option in options_of(METHODS).items()}


class SynthesisInputs:
    def __init__(
        self,
        examples: Sequence[PathLike],
        masks: Sequence[str],
        maps: Sequence[tuple[str, str]],
        guide: str | None,
        example_guides: Sequence[str],
        inpaint: str | None,
        extend: bool,
        make_tile: bool,
        border: int | None,
        **settings: Any,
    ) -> None:
        """`settings` are arguments of the library's `synthesize`."""
        self.examples, self._settings = examples, settings
        self._extend, self._make_tile, self._border = extend, make_tile, border
        self._inpaint = inpaint
        self.input_paths = [
            *examples,
            *masks,
            *(m for m, _ in maps),
            guide,
            *example_guides,
            inpaint,
            *(settings[name] for name in _IMAGE_SETTINGS),
        ]
        self.map_outputs = list(dict.fromkeys(out for _, out in maps))
        self._check_combination(guide is not None or bool(example_guides))

        sources = [read_example(path) for path in examples]
        self._model = next((source for source in sources if isinstance(source, Model)), None)
        if self._model and (len(sources) > 1 or masks or maps or example_guides or self._keeps):
            raise InputError("a model holds no pixels to mix, mask, map or keep; give the image")
        self._images = [source for source in sources if not isinstance(source, Model)]
        for path, image in zip(examples, self._images, strict=False):
            with blaming(path):
                check_example(as_image(image), settings["window"])
        self._masks = self._read_each("--mask", masks, read_mask)
        self._example_guides = self._read_each("--example-guide", example_guides, read_image)
        self._maps = {
            out: self._read_each(f"--map ... {out}", [m for m, o in maps if o == out], read_image)
            for out in self.map_outputs
        }
        self._guide = None if guide is None else read_image(guide)
        self._references = {
            n: read_image(settings[n]) for n in _IMAGE_SETTINGS if settings[n] is not None
        }
        self._hole = None
        if inpaint is not None and inpaint != _ALPHA:
            self._hole = _sized_like(self._images[0], inpaint, read_mask(inpaint))

    @property
    def kinds(self) -> list[tuple[int, np.dtype[Any]]]:
        """The channels and type of the output, and then of each map's."""
        if self._model is not None:
            return [common_kind([self._model.palette[None]])]
        count = 1 if self._keeps else None
        colours = self._references.get("colours")
        layers = (self._images if colours is None else [colours], *self._maps.values())
        return [common_kind([as_image(image) for image in images[:count]]) for images in layers]

    def run(self, progress: ProgressCallback | None) -> Material:
        """The maps of the result are named by their output files."""
        materials = [
            Material(image, {out: layers[number] for out, layers in self._maps.items()})
            for number, image in enumerate(self._images)
        ]
        with blaming(", ".join(map(str, self.examples))):
            if self._keeps:
                return self._complete(materials, progress)
            settings: dict[str, Any] = self._settings | self._references
            settings |= {"guide": self._guide, "progress": progress}
            if self._model is not None:
                return Material(synthesize(self._model, **settings))
            guides = self._example_guides or None
            return synthesize(materials, mask=self._masks or None, example_guide=guides, **settings)

    def reference(self) -> tuple[Reference | None, str]:
        """What the output should be judged against, or why it should not be."""
        if self._guide is not None or "colours" in self._references or len(self.examples) > 1:
            return None, "no verdict, as it is not meant to look like one example"
        mask = self._masks[0] if self._masks else None
        if self._hole is not None:
            mask = used_pixels(as_image(self._images[0]), mask) & ~self._hole
        try:
            return reference_for(
                self._model or self._images[0], self._settings["threads"], mask
            ), ""
        except InputError as error:
            if self._model is not None:
                raise InputError(f"{self.examples[0]}: {error}") from None
            return None, "no verdict, as too little of the example is left to compare with"

    def summary(
        self, output: str, image: Array, reference: Reference | None, unjudged: str
    ) -> tuple[dict[str, object], str]:
        """The record and the line that end the run."""
        rows, columns = image.shape[:2]
        record = {
            "example": str(self.examples[0]),
            "output": output,
            "width": columns,
            "height": rows,
        }
        record |= {name: self._settings[name] for name in ("method", "seed")}
        verdict, words = closing_verdict(reference, image, self._settings["threads"])
        return record | verdict, f"{output}: {columns}x{rows}, {unjudged or words}"

    @property
    def _keeps(self) -> bool:
        return self._inpaint is not None or self._extend or self._make_tile

    def _complete(self, materials: list[Material], progress: ProgressCallback | None) -> Material:
        from bglamtool.synthesis.inpainting import extend, inpaint, make_tileable

        common = {name: self._settings[name] for name in _KEEPING_SETTINGS}
        common |= {"mask": self._masks[-1] if self._masks else None, "progress": progress}
        if self._extend:
            return extend(materials[0], self._settings["size"], **common)
        if self._make_tile:
            return make_tileable(materials[0], self._border, **common)
        other = materials[1] if len(materials) > 1 else None
        return inpaint(materials[0], self._hole, example=other, **common)

    def _check_combination(self, guided: bool) -> None:
        asked = {
            "--inpaint": self._inpaint,
            "--extend": self._extend,
            "--make-tile": self._make_tile,
        }
        modes = [name for name, value in asked.items() if value not in (None, False)]
        if self._border is not None and not self._make_tile:
            raise InputError("--border applies to --make-tile; give both, or neither")
        if not modes:
            return
        takes = (*_KEEPING_SETTINGS, "size") if self._extend else _KEEPING_SETTINGS
        others = modes[1:] + ["--guide"] * guided
        others += [
            "--no-refine" if name == "refine" else f"--{name}"
            for name, value in self._settings.items()
            if name not in takes and value != DEFAULTS.get(name)
        ]
        if others:
            raise InputError(f"{others[0]} does not go with {modes[0]}; leave one of them out")
        if len(self.examples) > (1 if self._inpaint is None else 2):
            extra = "" if self._inpaint is None else ", and at most one example after it"
            raise InputError(f"{modes[0]} takes one image{extra}; leave the others out")

    def _read_each(self, option: str, paths: Sequence[str], read: Any) -> list[Array]:
        images = self._images[-1:] if option == "--mask" and self._keeps else self._images
        if paths and len(paths) != len(images):
            raise InputError(
                f"{option} is given {len(paths)} times; give it for each of {len(images)} examples"
            )
        return [_sized_like(image, p, read(p)) for image, p in zip(images, paths, strict=False)]


def check_settings(arguments: dict[str, Any]) -> list[str]:
    """Refuses once what would fail for every example of a batch. Gives the files that all read."""
    own = options_set(METHODS, arguments)
    method = method_taking(arguments["method"], set(own))
    method.options(output_shape(arguments["size"], (1, 1)), seed=arguments["seed"], **own)
    given = (arguments[name] for name in FILE_OPTIONS)
    paths = [path for one in given for path in (one if isinstance(one, tuple) else [one]) if path]
    shared = [path for path in paths if path != _ALPHA]
    for path in shared:
        open_input(path).close()
    return shared


def _sized_like(example: Array, path: str, image: Array) -> Array:
    check_same_size(image.shape[:2], example.shape[:2], path)
    return image
