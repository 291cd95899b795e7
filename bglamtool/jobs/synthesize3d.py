"""The job `synthesize3d`: a solid texture from one example or three."""

import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import cycle
from typing import Any, TypeGuard

import numpy as np

from bglamtool.aura.model import Model
from bglamtool.core.arrays import Array, as_image, as_volume
from bglamtool.core.errors import InputError, blaming
from bglamtool.core.notices import note, warn
from bglamtool.core.raster import Raster, Spacing
from bglamtool.evaluation.judges import VolumeJudge
from bglamtool.imaging.conversion import common_kind
from bglamtool.imaging.flattening import Flatten, check_flatten
from bglamtool.imaging.framing import Framing
from bglamtool.imaging.profiles import to_common_profile
from bglamtool.imaging.resampling import has_palette
from bglamtool.imaging.voxel_sizes import are_equal, resampled, sizes_in
from bglamtool.io.length_units import spacing_text
from bglamtool.io.reading import Reading
from bglamtool.io.slice_folders import holds_slices
from bglamtool.io.volumes import check_volume_writable, is_scan, is_volume, voxel_size, write_volume
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.closing_verdict import NO_VERDICT, reference_for
from bglamtool.jobs.framed_examples import framed, frames_of, levelled, refuse_framing, suggest_fit
from bglamtool.jobs.model_or_image import load_example
from bglamtool.jobs.progress import progress_bar
from bglamtool.jobs.volume_inputs import load_any, load_mask, masked, warn_of_round_core
from bglamtool.reporting.verdict_text import describe
from bglamtool.synthesis.solid.options import SolidOptions
from bglamtool.synthesis.solid.synthesize import choose_method, synthesize3d as grow

Source = Raster | Model


def synthesize3d(
    batch: Batch,
    *examples: str,
    output: str,
    size: int | Sequence[int] = (64, 64, 64),
    mask: str | None = None,
    crop: Sequence[int] | None = None,
    corners: Sequence[float] | None = None,
    scale: float | str | None = None,
    flatten: bool | float | None = None,
    seed: int = 0,
    **options: Any,
) -> None:
    """`options` are those of the library's `synthesize3d`."""
    framing = Framing(crop, corners, scale).checked()
    check_flatten(flatten)
    used = None if mask is None else load_mask(batch.reading, mask)
    sources = _in_one_profile([_load(batch.reading, path, used) for path in examples])
    sources = _prepared(sources, examples, framing, flatten, SolidOptions(size).shape)
    samples = [
        s.palette[None] if isinstance(s, Model) else s.pixels[0] if s.is_volume else s.pixels
        for s in sources
    ]
    channels, dtype = common_kind([as_image(sample) for sample in samples])
    check_volume_writable(output, dtype, channels, inputs=[*examples, mask])
    rasters = [source for source in sources if isinstance(source, Raster)]
    with blaming(", ".join(examples)), progress_bar(batch.output.has_bar) as show:
        sources, grown = _on_one_grid(sources, examples, batch.reading.spacing)
        spacing = voxel_size(batch.reading.spacing) if batch.reading.spacing else grown
        shape = SolidOptions(size).shape
        # Voxels that are longer than the example's pixels are picked from a finer solid.
        steps = np.divide(spacing.sizes, grown.sizes) if spacing and grown else np.ones(3)
        z, y, x = (max(1, round(n * step)) for n, step in zip(shape, steps, strict=True))
        fine = z, y, x
        arrays, masks, roles = zip(*map(_as_arguments, sources), strict=True)
        options |= {"seed": seed, "threads": batch.threads, "mask": masks, "alpha": roles}
        diagonals = bool(options.get("diagonals"))
        method = options.get("method") or choose_method(arrays, diagonals, masks, roles)
        voxels = grow(
            arrays, fine, flatten=False, progress=lambda s: show(s.fraction, s.stage), **options
        )
    volume = Raster(voxels, profile=rasters[0].profile if rasters else None, is_volume=True)
    if fine != shape:
        picks = ((np.arange(side) + 0.5) * n // side for side, n in zip(shape, fine, strict=True))
        volume = replace(volume, pixels=voxels[np.ix_(*(pick.astype(int) for pick in picks))])
    volume = replace(volume, spacing=spacing)
    write_volume(output, volume)

    depth, height, width = shape
    record = {"example": examples[0] if len(examples) == 1 else examples, "output": output}
    record_size = {"width": width, "height": height, "depth": depth}
    chosen = {"method": method, "seed": seed}
    verdict, words = _closing_verdict(sources, volume, output, batch.threads)
    text = f"{output}: {width}x{height}x{depth} by {method}, {words}"
    batch.result(record | record_size | chosen | verdict, text)


def _load(reading: Reading, path: str, mask: Array | None) -> Source:
    if os.path.isdir(path) and not holds_slices(path):
        warn(f"{path}: read as the slices of one volume, though it does not look so")
    is_picture = not (is_volume(path, reading.raw) or is_scan(path, reading.raw))
    source = load_example(path, reading) if is_picture else load_any(reading, path)
    if isinstance(source, Raster):
        warn_of_round_core(source := masked(source, mask, path), path)
    elif mask is not None:
        raise InputError(f"{path}: a model has no pixels to mask; give --mask to analyze instead")
    return source


def _prepared(
    sources: list[Source],
    paths: Sequence[str],
    framing: Framing,
    flatten: Flatten,
    shape: Sequence[int],
) -> list[Source]:
    """With the images framed and levelled."""
    for source, path in zip(sources, paths, strict=True):
        if not _is_image(source):
            kind = "a model" if isinstance(source, Model) else "a volume"
            refuse_framing(framing, flatten, path, kind)
    images = {n: source for n, source in enumerate(sources) if _is_image(source)}
    names, face = [paths[n] for n in images], sorted(shape)[1:]
    frames = frames_of([*images.values()], names, framing, face)
    for (number, image), frame, name in zip(images.items(), frames, names, strict=True):
        image = framed(image, frame, name)
        images[number] = levelled(image, image.valid, flatten, name, frame)
        # A segmented section is meant to be larger than its volume.
        if not has_palette(image.with_channels):
            suggest_fit(frame, name, framing, face)
    return [images.get(number, source) for number, source in enumerate(sources)]


def _in_one_profile(sources: list[Source]) -> list[Source]:
    images = iter(to_common_profile([s for s in sources if _is_image(s)]))
    return [next(images) if _is_image(source) else source for source in sources]


def _is_image(source: Source) -> TypeGuard[Raster]:
    return isinstance(source, Raster) and not source.is_volume


def _on_one_grid(
    sources: list[Source], paths: Sequence[str], given: Spacing | None
) -> tuple[list[Source], Spacing | None]:
    """Images with square pixels of one size, and the size of the voxels that grow from them."""
    if isinstance(first := sources[0], Raster) and first.is_volume:
        return sources, first.spacing
    if given is not None:
        cube = voxel_size(given)
        # Three sections each show two of the voxel's sides. One is seen across z.
        z, y, x = cube.sizes
        faces = [(z, y), (z, x), (y, x)][-len(sources) :]
        sources = [
            replace(s, spacing=Spacing(face, cube.unit)) if _is_image(s) else s
            for s, face in zip(sources, cycle(faces))
        ]
    like = next((s.spacing for s in sources if _is_image(s) and s.spacing), None)
    if like is None:
        return sources, None
    side = min(min(sizes_in(s, like)) for s in sources if _is_image(s))
    square = Spacing((side, side), like.unit)

    def squared(source: Source, path: str) -> Source:
        if not _is_image(source):
            return source
        if not are_equal((*(sizes := sizes_in(source, like)), side)):
            own = spacing_text(Spacing(sizes, like.unit))
            note(
                f"{path}: its pixels of {own} are resampled to {spacing_text(square)}; "
                "--spacing sets their size"
            )
        return replace(resampled(source, sizes, square.sizes), spacing=square)

    return list(map(squared, sources, paths)), voxel_size(square)


def _as_arguments(source: Source) -> tuple[Array | Model, Array | None, str | None]:
    if isinstance(source, Model):
        return source, None, None
    return (
        as_volume(source.pixels) if source.is_volume else source.pixels,
        source.valid,
        source.alpha,
    )


def _closing_verdict(
    sources: list[Source], volume: Raster, name: str, threads: int | None
) -> tuple[dict[str, object], str]:
    try:
        examples = [reference_for(s, threads) if isinstance(s, Model) else s for s in sources]
        judge = VolumeJudge([e for e in examples if e is not None], 8, 5, threads)
        evaluation = judge(volume, name)
    except InputError as error:
        return NO_VERDICT, f"no verdict ({error})"
    return asdict(evaluation), describe(evaluation)
