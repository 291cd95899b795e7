"""`bglamtool synthesize3d`: a solid texture from one example or three."""

import os
import warnings
from typing import TYPE_CHECKING, Any

import click

from bglamtool.cli.common import (
    Printer,
    blaming,
    json_option,
    quiet_option,
    seed_option,
    threads_option,
)
from bglamtool.cli.evaluate import describe, record_of
from bglamtool.cli.examples import NO_VERDICT, read_example, reference_for
from bglamtool.cli.method_options import method_options
from bglamtool.cli.progress import progress_bar
from bglamtool.cli.sizes import Size
from bglamtool.core.errors import DisagreementWarning, InputError
from bglamtool.synthesis.solid.table import METHODS

if TYPE_CHECKING:
    from bglamtool.core.arrays import Array


@click.command()
@click.argument("examples", metavar="EXAMPLE [EXAMPLE EXAMPLE]", nargs=-1, required=True)
@click.option("--output", "-o", required=True, metavar="PATH", help=".npy, .tif, .vti or a folder.")
@click.option("--size", type=Size(3), default="64", show_default=True, help="Of the volume.")
@click.option("--method", metavar="NAME", help=f"{', '.join(METHODS)}.  [default: chosen]")
@method_options(METHODS)
@seed_option
@threads_option
@json_option
@quiet_option
def synthesize3d(
    examples: tuple[str, ...], output: str, as_json: bool, quiet: bool, **options: Any
) -> None:
    """Make a volume whose slices look like EXAMPLE, and that tiles.

    EXAMPLE is an image, a model or a volume. Three images are for the slices across x, y and z. A
    label image keeps exactly its values.

    \b
    Examples:
      bglamtool synthesize3d stones.png -o stones.npy --size 128
      bglamtool synthesize3d pores.png -o rock.vti --size 200x200x100
    """
    from bglamtool.aura.model import Model
    from bglamtool.core.arrays import as_image, as_volume
    from bglamtool.imaging.conversion import common_kind
    from bglamtool.io.slice_folders import holds_slices
    from bglamtool.io.volumes import check_volume_writable, is_volume, read_volume, write_volume
    from bglamtool.synthesis.solid import synthesize as methods

    printer = Printer(as_json, quiet)
    for path in filter(os.path.isdir, examples):
        if not holds_slices(path):
            printer.warn(f"{path}: read as the slices of one volume, though it does not look so")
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
    with blaming(", ".join(examples)), warnings.catch_warnings(), progress_bar(quiet) as show:
        warnings.simplefilter("always", DisagreementWarning)
        warnings.showwarning = lambda message, *_, **__: printer.warn(str(message))
        method = options["method"] or methods.choose_method(sources, options["diagonals"])
        volume = methods.synthesize3d(
            sources, progress=lambda step: show(step.fraction, step.stage), **options
        )
    write_volume(output, volume)

    depth, height, width = volume.shape[:3]
    record = {"example": examples[0] if len(examples) == 1 else examples, "output": output}
    record_size = {"width": width, "height": height, "depth": depth}
    chosen = {"method": method, "seed": options["seed"]}
    verdict, words = _closing_verdict(sources, as_volume(volume), options["threads"])
    text = f"{output}: {width}x{height}x{depth} by {method}, {words}"
    printer.result(record | record_size | chosen | verdict, text)


def _closing_verdict(
    sources: list[Any], volume: "Array", threads: int | None
) -> tuple[dict[str, object], str]:
    from bglamtool.aura.model import Model
    from bglamtool.evaluation.volumes import evaluate_volume

    try:
        examples = [reference_for(s, threads) if isinstance(s, Model) else s for s in sources]
        evaluation = evaluate_volume(
            [e for e in examples if e is not None], volume, threads=threads
        )
    except InputError as error:
        return NO_VERDICT, f"no verdict ({error})"
    return record_of(evaluation), describe(evaluation)
