"""`bglamtool synthesize`: a new texture from examples or a model."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bglamtool.cli.common import (
    Printer,
    batch_options,
    json_option,
    quiet_option,
    recursive_option,
    seed_option,
    skip_existing_option,
)
from bglamtool.cli.method_options import method_options
from bglamtool.cli.progress import progress_bar
from bglamtool.cli.sizes import Size
from bglamtool.core.errors import InputError
from bglamtool.synthesis.table import METHODS

if TYPE_CHECKING:
    from bglamtool.synthesis.options import Progress


def _parse_weights(
    context: click.Context, parameter: click.Parameter, text: str | None
) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text!r}; use a number for each example, such as 3,1") from None


@click.command()
@click.argument("examples", metavar="EXAMPLE...|FOLDER|MODEL.bglam", nargs=-1, required=True)
@click.option("--output", "-o", metavar="FILE", help="The image to write.")
@click.option("--out-dir", metavar="FOLDER", help="Write an image here for each example.")
@click.option(
    "--format", "form", metavar="EXT", help="Of the images in --out-dir.  [default: png, or tif]"
)
@click.option("--size", type=Size(), help="Of the output.  [default: twice the example]")
@click.option("--weights", metavar="A,B", callback=_parse_weights, help="Each example's share.")
@click.option("--mask", "masks", metavar="FILE", multiple=True, help="Use only its white part.")
@click.option(
    "--map",
    "maps",
    nargs=2,
    metavar="IN OUT",
    multiple=True,
    help="Synthesize a normal, height or other map in register. Repeat for each map.",
)
@click.option("--guide", metavar="FILE", help="A painted map of what goes where.")
@click.option(
    "--example-guide",
    "example_guides",
    metavar="FILE",
    multiple=True,
    help="The example, painted as the guide is.  [default: its own colours]",
)
@click.option("--inpaint", metavar="FILE|alpha", help="Remake only this white or transparent part.")
@click.option("--extend", is_flag=True, help="Keep the example, and grow it to --size.")
@click.option("--make-tile", is_flag=True, help="Remake only the borders, so that it tiles.")
@click.option("--border", type=int, help="Pixels that --make-tile remakes.  [default: an eighth]")
@click.option("--preview", metavar="FILE", help="Also write the output tiled 3x3.")
@click.option("--convergence", metavar="FILE", help="Also plot the distance at each sweep.")
@click.option(
    "--method", default="aura", metavar="NAME", help=f"{', '.join(METHODS)}.  [default: aura]"
)
@method_options(METHODS)
@seed_option
@skip_existing_option
@recursive_option
@batch_options
@json_option
@quiet_option
def synthesize(
    examples: tuple[str, ...],
    output: str | None,
    out_dir: str | None,
    preview: str | None,
    convergence: str | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    quiet: bool,
    **arguments: Any,
) -> int:
    """Make a texture of any size that looks like EXAMPLE and tiles.

    With -o, several examples are mixed. --mask, --example-guide and each --map are then given once
    for each of them, in order. With --out-dir, each example gets an output of its own.

    \b
    Examples:
      bglamtool synthesize stones.png -o floor.png --size 1024x512
      bglamtool synthesize stones.png -o floor.png --map bump.png floor_bump.png
      bglamtool synthesize wall.jpg -o mended.png --inpaint crack.png
      bglamtool synthesize photos --out-dir tiles --size 512 --jobs 4
    """
    printer = Printer(as_json, quiet)
    batching = {name: arguments.pop(name) for name in ("form", "recursive", "skip_existing")}
    if out_dir is not None:
        from bglamtool.cli.batches import Batch
        from bglamtool.cli.synthesis_batch import synthesize_each

        single = {"-o": output, "--preview": preview, "--convergence": convergence}
        single |= {"--map": arguments["maps"], "--weights": arguments["weights"]}
        _refuse_any(single, "does not go with --out-dir; leave one of them out")
        batch = Batch(printer, jobs, arguments["threads"], scheduler)
        synthesize_each(examples, arguments, Path(out_dir), batch, printer, **batching)
        return batch.status
    _refuse_any(
        {path: os.path.isdir(path) for path in examples},
        "is a folder; use --out-dir for its outputs",
    )
    if output is None:
        raise InputError("there is nowhere to write; give --output FILE, or --out-dir FOLDER")
    several = {"--format": batching["form"], "--scheduler": scheduler}
    _refuse_any(several, "applies to --out-dir; leave it out")
    if batching["skip_existing"] and os.path.isfile(output):
        printer.note(f"kept {output}")
    else:
        _synthesize_one(examples, arguments, output, preview, convergence, printer)
    return 0


def _refuse_any(given: dict[str, Any], why: str) -> None:
    for name, value in given.items():
        if value:
            raise InputError(f"{name} {why}")


def _synthesize_one(
    examples: tuple[str, ...],
    arguments: dict[str, Any],
    output: str,
    preview: str | None,
    convergence: str | None,
    printer: Printer,
) -> None:
    from bglamtool.cli.synthesis_job import SynthesisJob
    from bglamtool.io.files import check_outputs
    from bglamtool.io.images import check_writable, write_image

    job = SynthesisJob(examples, **arguments)
    check_outputs([output, *job.map_outputs, preview, convergence], job.input_paths)
    kind, *map_kinds = job.kinds
    for path, (channels, dtype) in zip(
        (output, preview, *job.map_outputs), (kind, kind, *map_kinds), strict=True
    ):
        if path is not None:
            check_writable(path, dtype, channels)
    if convergence is not None:
        from bglamtool.reporting.plots import check_plot_path

        check_plot_path(convergence)

    steps: list[Progress] = []
    with progress_bar(printer.quiet) as show:

        def follow(step: "Progress") -> None:
            steps.append(step)
            show(step.fraction, step.stage)

        result = job.run(follow)
    reference, unjudged = job.reference()
    for path, image in {output: result.colour, **result.maps}.items():
        write_image(path, image)
    if preview is not None:
        from bglamtool.reporting.preview import tiled_preview

        write_image(preview, tiled_preview(result.colour))
    if convergence is not None:
        _save_convergence(convergence, steps, printer)

    printer.result(*job.summary(output, result.colour, reference, unjudged))


def _save_convergence(path: str, steps: list["Progress"], printer: Printer) -> None:
    from bglamtool.reporting.convergence import plot_convergence
    from bglamtool.reporting.plots import save_plot

    if steps:
        save_plot(path, plot_convergence(steps))
    else:
        printer.warn(f"{path}: not written, because there was nothing to synthesize")
