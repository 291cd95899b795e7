"""Frames and levels a job's examples, and says what it chose."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

from bglamtool.core.arrays import Array, size_text
from bglamtool.core.errors import InputError, blaming
from bglamtool.core.limits import MAX_EXAMPLE_PIXELS
from bglamtool.core.notices import note
from bglamtool.core.raster import Raster
from bglamtool.imaging.flattening import LEVELLED, Flatten, flattened, plain_sample
from bglamtool.imaging.framing import FIT, Frame, Framing

# A smaller example is a swatch, of which nobody expects the whole look in a yet smaller output.
_SWATCH_PIXELS = 256 * 256


def frames_of(
    examples: Sequence[Raster],
    names: Sequence[object],
    framing: Framing,
    output: Sequence[int] | None,
    *,
    limited: bool = True,
) -> list[Frame]:
    """If they are `limited` and no factor is given, examples that are too large shrink alike."""

    def frames_by(own: Framing) -> list[Frame]:
        frames = []
        for example, name in zip(examples, names, strict=False):
            with blaming(name):
                frames.append(own.frame(example.pixels.shape, output))
        return frames

    def together(frames: list[Frame]) -> int:
        return sum(f.shape[0] for f in frames) * max((f.shape[1] for f in frames), default=0)

    frames = frames_by(framing)
    if limited and framing.scale in (None, FIT) and together(frames) > MAX_EXAMPLE_PIXELS:
        whole = frames_by(framing._replace(scale=None))
        factor = (MAX_EXAMPLE_PIXELS / together(whole)) ** 0.5
        while together(frames := frames_by(framing._replace(scale=factor))) > MAX_EXAMPLE_PIXELS:
            factor *= 0.9999
        for name, old, new in zip(names, whole, frames, strict=False):
            note(
                f"{name}: {size_text(old.shape)} is over the limit for an example, so it is shrunk "
                f"to {size_text(new.shape)}; --crop takes a part at full detail"
            )
    return frames


def framed(example: Raster, frame: Frame, name: object) -> Raster:
    result = frame.raster(example)
    if example.spacing and not result.spacing:
        note(f"{name}: straightened, its pixels have no known size, so the output gets none")
    return result


def is_unevenly_lit(example: Raster, mask: Array | None, path: object, frame: Frame) -> bool:
    """As `has_uneven_light`, unless the file shows itself to hold data."""
    if plain_sample(example.with_channels, mask, example.alpha, 1 / frame.factor) is None:
        return False
    from bglamtool.io.map_names import names_data

    return not names_data(path)


def levelled(
    example: Raster,
    mask: Array | None,
    flatten: Flatten,
    path: object,
    frame: Frame,
    *,
    quiet: bool = False,
) -> Raster:
    """`example` itself if nothing is levelled. `mask` holds the pixels that count."""
    if flatten is None:
        if not is_unevenly_lit(example, mask, path, frame):
            return example
        if not quiet:
            note(f"{path}: {LEVELLED}")
    with blaming(path):
        pixels = flattened(example.pixels, mask, example.alpha, 1 if flatten is None else flatten)
    return example if pixels is example.pixels else replace(example, pixels=pixels, indices=None)


def suggest_fit(frame: Frame, name: object, framing: Framing, output: Sequence[int]) -> None:
    pixels = prod(frame.shape)
    if framing.scale is None and pixels > max(_SWATCH_PIXELS, 4 * prod(output)):
        note(
            f"{name}: an output of {size_text(output)} shows only a small part of its "
            f"{size_text(frame.shape)}; --scale {FIT} keeps the whole look"
        )


def refuse_framing(framing: Framing, flatten: Flatten, name: object, kind: str) -> None:
    """For an example that is no image."""
    if asked := framing.asked + ["--flatten"] * bool(flatten):
        raise InputError(f"{name}: {asked[0]} applies to an image, not to {kind}; leave it out")
