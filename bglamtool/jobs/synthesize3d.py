"""The job `synthesize3d`: a solid texture from one example or three."""

import os
from dataclasses import asdict
from typing import Any

from bglamtool.aura.model import Model
from bglamtool.core.arrays import Array, as_image, as_volume
from bglamtool.core.errors import InputError, blaming
from bglamtool.core.notices import warn
from bglamtool.evaluation.volumes import evaluate_volume
from bglamtool.imaging.conversion import common_kind
from bglamtool.io.slice_folders import holds_slices
from bglamtool.io.volumes import check_volume_writable, is_volume, read_volume, write_volume
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.closing_verdict import NO_VERDICT, reference_for
from bglamtool.jobs.model_or_image import read_example
from bglamtool.jobs.progress import progress_bar
from bglamtool.reporting.verdict_text import describe
from bglamtool.synthesis.solid.synthesize import choose_method, synthesize3d as grow


def synthesize3d(batch: Batch, *examples: str, output: str, seed: int = 0, **options: Any) -> None:
    """`options` are those of the library's `synthesize3d`."""
    for path in filter(os.path.isdir, examples):
        if not holds_slices(path):
            warn(f"{path}: read as the slices of one volume, though it does not look so")
    sources = [as_volume(read_volume(p)) if is_volume(p) else read_example(p) for p in examples]
    samples = [
        source.palette[None]
        if isinstance(source, Model)
        else source[0]
        if source.ndim == 4
        else source
        for source in sources
    ]
    channels, dtype = common_kind([as_image(sample) for sample in samples])
    check_volume_writable(output, dtype, channels, inputs=examples)
    with blaming(", ".join(examples)), progress_bar(batch.output.has_bar) as show:
        options |= {"seed": seed, "threads": batch.threads}
        method = options.get("method") or choose_method(sources, bool(options.get("diagonals")))
        volume = grow(sources, progress=lambda step: show(step.fraction, step.stage), **options)
    write_volume(output, volume)

    depth, height, width = volume.shape[:3]
    record = {"example": examples[0] if len(examples) == 1 else examples, "output": output}
    record_size = {"width": width, "height": height, "depth": depth}
    chosen = {"method": method, "seed": seed}
    verdict, words = _closing_verdict(sources, as_volume(volume), batch.threads)
    text = f"{output}: {width}x{height}x{depth} by {method}, {words}"
    batch.result(record | record_size | chosen | verdict, text)


def _closing_verdict(
    sources: list[Any], volume: Array, threads: int | None
) -> tuple[dict[str, object], str]:
    try:
        examples = [reference_for(s, threads) if isinstance(s, Model) else s for s in sources]
        evaluation = evaluate_volume(
            [e for e in examples if e is not None], volume, threads=threads
        )
    except InputError as error:
        return NO_VERDICT, f"no verdict ({error})"
    return asdict(evaluation), describe(evaluation)
