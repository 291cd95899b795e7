"""`bglamtool analyze`: counts BGLAMs, and reports or saves them."""

import re
from typing import TYPE_CHECKING

import click

from bglamtool.cli.common import (
    Printer,
    blaming,
    json_option,
    print_error,
    quiet_option,
    threads_option,
)
from bglamtool.errors import InputError

if TYPE_CHECKING:
    from bglamtool.arrays import Array
    from bglamtool.aura.matrices import AuraMatrices

_DEFAULT_WINDOW = 5
_OFFSET = re.compile(r"([+-]?\d{1,9})\s*,\s*([+-]?\d{1,9})")


@click.command()
@click.argument("images", metavar="IMAGE...", nargs=-1, required=True)
@click.option("--levels", default=8, show_default=True, help="Gray levels. The model has its own.")
@click.option(
    "--window", type=int, help=f"Side of the square of offsets.  [default: {_DEFAULT_WINDOW}]"
)
@click.option(
    "--offsets",
    metavar='"DOWN,RIGHT ..."',
    help='Count these offsets in place of a window, such as "0,1 1,0 4,-4".',
)
@click.option(
    "--boundary",
    type=click.Choice(["discard", "wrap"]),
    default="discard",
    show_default=True,
    help="What becomes of a pair that crosses the border.",
)
@click.option("--mask", metavar="FILE", help="Count only pixels that are bright or opaque in FILE.")
@click.option(
    "--range",
    "value_range",
    type=(float, float),
    metavar="LOW HIGH",
    help="The values that the levels divide.  [default: 0 256 for 8 bits, else by the image]",
)
@click.option("--matrices", "npz", metavar="OUT.npz", help="Save the offsets and raw counts.")
@click.option("--plot", metavar="OUT.png", help="Draw each matrix at its offset's place.")
@click.option("--csv", metavar="OUT.csv", help="Save the statistics, a row for each image.")
@click.option(
    "--output",
    "-o",
    metavar="MODEL.bglam",
    help="Save a model for `synthesize`. Only --window and --mask apply to it, not --levels.",
)
@threads_option
@json_option
@quiet_option
def analyze(
    images: tuple[str, ...],
    levels: int,
    window: int | None,
    offsets: str | None,
    boundary: str,
    mask: str | None,
    value_range: tuple[float, float] | None,
    npz: str | None,
    plot: str | None,
    csv: str | None,
    output: str | None,
    threads: int | None,
    as_json: bool,
    quiet: bool,
) -> int:
    """Count the aura matrices of each IMAGE, and print their Haralick statistics.

    \b
    Examples:
      bglamtool analyze brick.png --plot matrices.png -o brick.bglam
      bglamtool analyze *.png --levels 16 --offsets "0,1 1,0" --csv statistics.csv
    """
    from bglamtool.arrays import as_image
    from bglamtool.aura import matrices as aura
    from bglamtool.aura.haralick import haralick
    from bglamtool.io.files import check_outputs
    from bglamtool.io.images import read_image, read_mask
    from bglamtool.io.tables import write_csv, write_npz
    from bglamtool.reporting.summary import summary_record, summary_text

    for option, value in (("--matrices", npz), ("--plot", plot), ("-o", output)):
        if value is not None and len(images) > 1:
            raise InputError(f"{option} takes one image, not {len(images)}; run it for each")
    if offsets is not None and window is not None and output is None:
        raise InputError("--window and --offsets both choose the offsets; give one of them")
    steps = None if offsets is None else _parse_offsets(offsets)
    side = _DEFAULT_WINDOW if window is None else window
    _check_options(levels, side, steps, value_range, threads, plot)
    check_outputs((npz, plot, csv, output), (*images, mask))
    used = None if mask is None else read_mask(mask)

    printer = Printer(as_json, quiet)
    records: list[dict[str, object]] = []
    for path in images:
        try:
            image = read_image(path)
            with blaming(path):
                matrices = aura.analyze(
                    image,
                    levels=levels,
                    window=side,
                    offsets=steps,
                    boundary=boundary,
                    mask=used,
                    value_range=value_range,
                    threads=threads,
                )
        except InputError as error:
            if len(images) == 1:
                raise
            print_error(error)
            continue
        name = click.format_filename(path)
        if output is not None:
            _save_model(output, path, image, used, window, threads)
        if plot is not None:
            _save_plot(plot, matrices, image, click.format_filename(path, shorten=True))
        if npz is not None:
            write_npz(npz, {"offsets": matrices.offsets, "counts": matrices.counts})
        if matrices.counts.sum(axis=0).diagonal().max() == matrices.counts.sum():
            printer.warn(f"{name}: all pixels have one level; if they differ, narrow --range")
        facts = as_image(image), matrices, haralick(matrices), boundary
        separator = "\n" if records else ""
        records.append({"image": name} | summary_record(*facts))
        printer.result(records[-1], f"{separator}{name}: {summary_text(*facts)}")

    if csv is not None and records:
        write_csv(csv, records)
    written = [path for path in (npz, plot, csv, output) if path is not None]
    if records and written and not (as_json or quiet):
        click.echo(f"\nwrote {', '.join(map(click.format_filename, written))}")
    return int(len(records) < len(images))


def _parse_offsets(text: str) -> list[tuple[int, int]]:
    pairs = [(int(down), int(right)) for down, right in _OFFSET.findall(text)]
    if not pairs or _OFFSET.sub("", text).strip(" ;"):
        raise InputError(f'--offsets is {text!r}; use DOWN,RIGHT pairs, such as "0,1 1,-1"')
    return list(dict.fromkeys(pairs))


def _check_options(
    levels: int,
    window: int,
    steps: list[tuple[int, int]] | None,
    value_range: tuple[float, float] | None,
    threads: int | None,
    plot: str | None,
) -> None:
    """A bad option is refused once, and not blamed on each image."""
    from bglamtool.aura.counting import check_matrices_fit
    from bglamtool.aura.levels import check_levels, check_range
    from bglamtool.aura.offsets import as_offsets, window_offsets
    from bglamtool.threads import thread_count

    square = window_offsets(window)
    check_matrices_fit(len(square if steps is None else as_offsets(steps, 2)), check_levels(levels))
    thread_count(threads)
    if value_range is not None:
        check_range(value_range)
    if plot is not None:
        from bglamtool.reporting.plots import check_plot_path

        check_plot_path(plot)


def _save_plot(path: str, matrices: "AuraMatrices", image: "Array", name: str) -> None:
    from bglamtool.reporting.matrix_plot import plot_matrices
    from bglamtool.reporting.plots import save_plot

    save_plot(path, plot_matrices(matrices, image, title=f"BGLAMs of {name}"))


def _save_model(
    path: str,
    source: str,
    image: "Array",
    mask: "Array | None",
    window: int | None,
    threads: int | None,
) -> None:
    from bglamtool.aura.model_file import save_model
    from bglamtool.models import build_model

    with blaming(source):
        model = build_model(image, mask=mask, window=window, threads=threads)
    save_model(path, model)
