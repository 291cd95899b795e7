"""Reads the files that `synthesize` names, and picks the library call that its options ask for."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bglamtool.aura.model import Model, check_example
from bglamtool.core.arrays import Array, as_image, check_same_size
from bglamtool.core.errors import InputError, blaming
from bglamtool.core.notices import note
from bglamtool.core.raster import Raster
from bglamtool.evaluation.reference import Reference
from bglamtool.imaging.conversion import common_kind
from bglamtool.imaging.framing import Frame
from bglamtool.imaging.profiles import to_common_profile, to_profile
from bglamtool.io.files import PathLike
from bglamtool.io.reading import Reading
from bglamtool.jobs.closing_verdict import ahead, closing_verdict, reference_for
from bglamtool.jobs.framed_examples import (
    framed,
    frames_of,
    is_unevenly_lit,
    levelled,
    refuse_framing,
    suggest_fit,
)
from bglamtool.jobs.model_or_image import load_example
from bglamtool.jobs.synthesis_request import ALPHA, Request
from bglamtool.synthesis.material import Material
from bglamtool.synthesis.options import Options, ProgressCallback, output_shape
from bglamtool.synthesis.synthesize import synthesize
from bglamtool.synthesis.transparency import usable_pixels

_WIDEST = 4096


class SynthesisInputs:
    def __init__(self, paths: Sequence[PathLike], request: Request) -> None:
        request.check_combination(len(paths))
        self._paths, self._request, reading = paths, request, request.reading
        if request.inpaint == ALPHA:
            reading = reading._replace(alpha="hole")
        sources = [load_example(path, reading) for path in paths]
        self._model = next((source for source in sources if isinstance(source, Model)), None)
        needs_pixels = request.masks or request.maps or request.example_guides
        if self._model and (len(sources) > 1 or needs_pixels or request.keeps_pixels):
            raise InputError("a model holds no pixels to mix, mask, map or keep; give the image")
        self._examples = self._in_one_profile([s for s in sources if isinstance(s, Raster)])
        del sources  # Lest a photograph outlive its smaller copy.
        if self._model is not None:
            refuse_framing(request.framing, request.flatten, paths[0], "a model")
        self._maps = {
            out: self._read_each(f"--map ... {out}", [m for m, o in request.maps if o == out], _map)
            for out in dict.fromkeys(out for _, out in request.maps)
        }
        # The kind of a map is told from its name, which may be the input's or the output's.
        self._map_names = {out: f"{source} > {out}" for source, out in reversed(request.maps)}
        self._hole = self._read_hole()
        # With a hole, the flags for masks are meant for it.
        plain = reading._replace(invert_mask=False, mask_label=None)
        read_mask = (reading if request.inpaint is None else plain).mask
        self._masks = self._read_each("--mask", request.masks, lambda p: Raster(read_mask(p)))
        self._example_guides = self._read_each("--example-guide", request.example_guides, _map)
        self._guide = None if request.guide is None else _map(request.guide)
        self._references = {name: Reading().image(p) for name, p in request.image_options.items()}
        self._measured: Callable[[], tuple[Reference | None, str]] = self._reference
        frames = self._reframe()
        for path, example in zip(paths, self._examples, strict=False):
            # A hole is filled from its surroundings alone, however large the image is.
            corner = np.s_[:_WIDEST, :_WIDEST] if request.inpaint is not None else ...
            with blaming(path):
                check_example(example.with_channels[corner], request.own.get("window"))
        self._examples = [self._levelled(number, frame) for number, frame in enumerate(frames)]

    @property
    def map_outputs(self) -> list[str]:
        return list(self._maps)

    @property
    def kinds(self) -> list[tuple[int, np.dtype[Any]]]:
        """The channels and type of the output, and then of each map's."""
        if self._model is not None:
            return [common_kind([self._model.palette[None]])]
        count = 1 if self._request.keeps_pixels else None
        return [common_kind([r.with_channels for r in own[:count]]) for own in self._layers]

    def run(self, progress: ProgressCallback | None) -> list[Raster]:
        """The output, and then each map's, with the profile and spacing of its source."""
        request = self._request
        self._measured = ahead(self._reference, request.threads)
        settings = {"method": request.method, "seed": request.seed, "threads": request.threads}
        settings = {**settings, **request.own, "progress": progress}
        named = {self._map_names[out]: maps for out, maps in self._maps.items()}
        materials = [
            Material(example.pixels, {name: maps[number].pixels for name, maps in named.items()})
            for number, example in enumerate(self._examples)
        ]
        with blaming(", ".join(map(str, self._paths))):
            made = (self._complete if request.keeps_pixels else self._grow)(materials, settings)
        if self._model is not None:
            return [Raster(made.colour)]
        pairs = zip((made.colour, *made.maps.values()), self._layers, strict=True)
        spacing, role = self._examples[0].spacing, self._examples[0].alpha
        return [
            Raster(new, profile=old[0].profile, spacing=spacing, alpha=role) for new, old in pairs
        ]

    def summary(self, output: str, result: Raster) -> tuple[dict[str, object], str]:
        """The record and the line that end the run."""
        request, (rows, columns) = self._request, result.pixels.shape[:2]
        record = {"example": str(self._paths[0]), "output": output, "width": columns}
        record |= {"height": rows, "method": request.method, "seed": request.seed}
        reference, unjudged = self._measured()
        verdict, words = closing_verdict(reference, result.measured, request.threads)
        return record | verdict, f"{output}: {columns}x{rows}, {unjudged or words}"

    @property
    def _layers(self) -> list[list[Raster]]:
        colours = self._references.get("colours")
        return [self._examples if colours is None else [colours], *self._maps.values()]

    def _in_one_profile(self, examples: list[Raster]) -> list[Raster]:
        if self._request.keeps_pixels:
            alike = [to_profile(example, examples[0].profile) for example in examples]
        else:
            alike = to_common_profile(examples)
        for path, old, new in zip(self._paths, examples, alike, strict=False):
            if new.pixels is not old.pixels:
                note(f"{path}: converted to the other example's colour profile")
        return alike

    def _reframe(self) -> list[Frame]:
        """Crops, straightens and scales each example with all that lies in register with it."""
        request, guide, examples = self._request, self._guide, self._examples
        output = None if guide is None else guide.pixels.shape[:2]
        if request.size is not None:
            output = Options(output_shape(request.size, ())).shape
        limited = request.inpaint is None
        frames = frames_of(examples, self._paths, request.framing, output, limited=limited)
        for number, (frame, path) in enumerate(zip(frames, self._paths, strict=False)):
            if frame.is_whole(examples[number].pixels.shape):
                continue
            examples[number] = framed(examples[number], frame, path)
            for out, maps in self._maps.items():
                maps[number] = frame.raster(maps[number], self._map_names[out])
            if self._example_guides:
                self._example_guides[number] = frame.raster(self._example_guides[number], "")
            if (own := number - len(examples) + len(self._masks)) >= 0:
                self._masks[own] = Raster(frame.picked(self._masks[own].pixels))
            if number == 0 and self._hole is not None:
                is_alpha = request.inpaint == ALPHA
                self._hole = self._read_hole() if is_alpha else frame.covering(self._hole)
        if frames and output and not request.keeps_pixels:
            suggest_fit(frames[0], self._paths[0], request.framing, output)
        return frames

    def _levelled(self, number: int, frame: Frame) -> Raster:
        request, example, path = self._request, self._examples[number], self._paths[number]
        hole = self._hole if number == 0 else None
        mask = _within([self._mask(number), None if hole is None else ~hole])
        is_placed = self._guide is not None or "coarse" in self._references
        if request.flatten is None and (is_placed or request.keeps_pixels):
            wraps = request.extend or request.make_tile
            if wraps and is_unevenly_lit(example, mask, path, frame):
                note(f"{path}: its uneven light is kept, and will show; --flatten levels it")
            return example
        return levelled(example, mask, request.flatten, path, frame)

    def _valid(self, number: int) -> Array | None:
        layers = [self._examples[number], *(maps[number] for maps in self._maps.values())]
        return _within([layer.valid for layer in layers])

    def _mask(self, number: int) -> Array | None:
        """The pixels of an example that may be used."""
        is_masked = self._masks and number >= len(self._examples) - len(self._masks)
        given = self._masks[number - len(self._examples)].pixels if is_masked else None
        return _within([given, self._valid(number)])

    def _grow(self, materials: list[Material], settings: dict[str, Any]) -> Material:
        settings |= {"size": self._request.size, "weights": self._request.weights}
        settings |= {name: image.measured for name, image in self._references.items()}
        guide = self._guide
        if guide is not None and self._examples and not self._example_guides:
            guide = to_profile(guide, self._examples[0].profile)
        settings["guide"] = None if guide is None else guide.pixels
        if self._model is not None:
            return Material(synthesize(self._model, **settings))
        masks = [self._mask(number) for number in range(len(materials))]
        return synthesize(
            materials,
            mask=masks if any(mask is not None for mask in masks) else None,
            example_guide=[own.pixels for own in self._example_guides] or None,
            alpha=[example.alpha for example in self._examples],
            flatten=False,
            **settings,
        )

    def _complete(self, materials: list[Material], settings: dict[str, Any]) -> Material:
        from bglamtool.synthesis.inpainting import extend, inpaint, make_tileable

        image, hole, valid = materials[0], self._hole, self._valid(0)
        settings |= {"mask": self._mask(len(materials) - 1), "alpha": self._examples[0].alpha}
        if valid is not None:
            note(f"{self._paths[0]}: the pixels without data are filled with new texture")
            hole = ~valid if hole is None else hole | ~valid
        if hole is not None:
            other = materials[1] if len(materials) > 1 else None
            image = inpaint(image, hole, example=other, **settings)
        if self._request.extend:
            return extend(image, self._request.size, **settings)
        if self._request.make_tile:
            return make_tileable(image, self._request.border, **settings)
        return image

    def _reference(self) -> tuple[Reference | None, str]:
        """What the output should be judged against, or why it should not be."""
        if self._guide is not None or "colours" in self._references or len(self._paths) > 1:
            return None, "no verdict, as it is not meant to look like one example"
        if self._model is not None:
            with blaming(self._paths[0]):
                return reference_for(self._model, self._request.threads), ""
        if self._hole is not None and not self._hole.any():
            return None, "no verdict, as nothing was remade"
        example = self._examples[0]
        try:
            mask = _within([self._mask(0), None if self._hole is None else ~self._hole])
            mask = usable_pixels(example.with_channels, mask, example.alpha)
            shown = replace(example, valid=None).measured
            return reference_for(shown, self._request.threads, None if mask.all() else mask), ""
        except InputError:
            return None, "no verdict, as too little of the example is left to compare with"

    def _read_hole(self) -> Array | None:
        path, reading = self._request.inpaint, self._request.reading
        if path is None:
            return None
        image = self._examples[0].with_channels
        if path != ALPHA:
            hole = reading.mask(path)
            check_same_size(hole.shape, image.shape[:2], str(path))
            return hole
        from bglamtool.synthesis.inpainting import hole_of

        if reading.invert_mask:
            raise InputError("--invert-mask applies to a mask file, not to --inpaint alpha")
        with blaming(self._paths[0]):
            return hole_of(as_image(image), None)

    def _read_each(
        self, option: str, paths: Sequence[PathLike], read: Callable[[PathLike], Raster]
    ) -> list[Raster]:
        is_single = option == "--mask" and self._request.keeps_pixels
        examples = self._examples[-1:] if is_single else self._examples
        if paths and len(paths) != len(examples):
            raise InputError(
                f"{option} is given {len(paths)} times; "
                f"give it for each of {len(examples)} examples"
            )
        found = [read(path) for path in paths]
        for path, own, example in zip(paths, found, examples, strict=False):
            check_same_size(own.pixels.shape[:2], example.pixels.shape[:2], str(path))
        return found


def _map(path: PathLike) -> Raster:
    return Reading(alpha="data").image(path)


def _within(masks: Sequence[Array | None]) -> Array | None:
    """The pixels that are in all of them. None stands for every pixel."""
    given = [mask for mask in masks if mask is not None]
    return np.logical_and.reduce(given) if given else None
