"""`bglamtool synthesize`: a new texture from an example or a model."""

from typing import Any

import click

from bglamtool.cli.common import (
    Printer,
    blaming,
    json_option,
    quiet_option,
    seed_option,
    threads_option,
)
from bglamtool.cli.examples import closing_verdict, read_example, reference_for
from bglamtool.cli.progress import progress_bar
from bglamtool.cli.sizes import Size


@click.command()
@click.argument("example", metavar="EXAMPLE|MODEL.bglam")
@click.option("--output", "-o", required=True, metavar="FILE", help="The image to write.")
@click.option("--size", type=Size(), help="Of the output.  [default: twice the example]")
@click.option(
    "--method", default="aura", show_default=True, metavar="NAME", help="Or aura-classic."
)
@click.option("--refine/--no-refine", default=True, help="--no-refine uses the matrices alone.")
@click.option("--window", type=int, help="Side of the square of offsets.  [default: chosen]")
@click.option("--levels", type=int, help="Levels of the partition.  [default: chosen]")
@click.option("--scales", type=int, help="Resolutions, each half the last.  [default: chosen]")
@click.option("--threshold", type=float, help="aura-classic: stop at this distance.")
@click.option("--ica", is_flag=True, help="aura-classic: use an independent subset of matrices.")
@seed_option
@threads_option
@json_option
@quiet_option
def synthesize(example: str, output: str, as_json: bool, quiet: bool, **options: Any) -> None:
    """Make a texture of any size that looks like EXAMPLE and tiles.

    \b
    Example:
      bglamtool synthesize stones.png -o floor.png --size 1024x512
    """
    from bglamtool.aura.model import Model
    from bglamtool.io.files import check_outputs
    from bglamtool.io.images import check_writable, write_image
    from bglamtool.synthesis import methods

    printer = Printer(as_json, quiet)
    check_outputs([output], [example])
    source = read_example(example)
    pixels = source.palette[None] if isinstance(source, Model) else source
    check_writable(output, pixels.dtype, (*pixels.shape, 1)[2])
    with blaming(example):
        reference = reference_for(source, options["threads"])
        with progress_bar(quiet) as show:
            result = methods.synthesize(
                source, progress=lambda step: show(step.fraction, step.stage), **options
            )
    write_image(output, result)
    rows, columns = result.shape[:2]
    record = {"example": example, "output": output, "width": columns, "height": rows}
    record |= {name: options[name] for name in ("method", "seed")}
    verdict, words = closing_verdict(reference, result, options["threads"])
    printer.result(record | verdict, f"{output}: {columns}x{rows}, {words}")
