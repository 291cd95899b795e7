"""`bglamtool analyze`: counts BGLAMs, and reports or saves them."""

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from bglamtool.cli.common import (
    Printer,
    batch_options,
    json_option,
    quiet_option,
    recursive_option,
    skip_existing_option,
)
from bglamtool.core.errors import InputError, check_choice

if TYPE_CHECKING:
    from bglamtool.cli.batches import Task

_ENDINGS = {"matrices": ".npz", "plot": ".matrices.png", "model": ".bglam"}
_OFFSET = re.compile(r"([+-]?\d{1,9})\s*,\s*([+-]?\d{1,9})")


@click.command()
@click.argument("images", metavar="IMAGE|FOLDER...", nargs=-1, required=True)
@click.option("--levels", default=8, show_default=True, help="Gray levels. The model has its own.")
@click.option("--window", type=int, help="Side of the square of offsets.  [default: 5]")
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
@click.option("--out-dir", metavar="FOLDER", help="Save files for each image here.")
@click.option("--save", metavar="A,B", help="For --out-dir: matrices (default), plot, model.")
@skip_existing_option
@recursive_option
@batch_options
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
    out_dir: str | None,
    save: str | None,
    skip_existing: bool,
    recursive: bool,
    as_json: bool,
    quiet: bool,
    **workers: Any,
) -> int:
    """Count the aura matrices of each IMAGE, and print their Haralick statistics.

    \b
    Examples:
      bglamtool analyze brick.png --plot matrices.png -o brick.bglam
      bglamtool analyze *.png --levels 16 --offsets "0,1 1,0" --csv statistics.csv
      bglamtool analyze photos --out-dir models --save model --jobs 4
    """
    from bglamtool.cli.analysis_job import AnalysisJob
    from bglamtool.cli.batches import Batch, Task, is_one_file
    from bglamtool.io.files import check_outputs
    from bglamtool.io.folders import each_image
    from bglamtool.io.images import read_mask
    from bglamtool.io.tables import optional_csv

    alone, printer = is_one_file(images), Printer(as_json, quiet)
    single = {"--matrices": npz, "--plot": plot, "-o": output}
    for option, value in single.items():
        if value is not None and (out_dir is not None or not alone):
            raise InputError(f"{option} takes one image; for several, use --out-dir and --save")
    if save is not None and out_dir is None:
        raise InputError("--save applies to --out-dir; give both, or neither")
    kinds = (save or "matrices").split(",")
    if offsets is not None and window is not None and output is None and "model" not in kinds:
        raise InputError("--window and --offsets both choose the offsets; give one of them")
    steps = None if offsets is None else _parse_offsets(offsets)
    job = AnalysisJob(
        levels, window, steps, boundary, value_range, not (as_json or quiet)
    ).checked()
    batch = Batch(printer, **workers)
    if plot is not None:
        from bglamtool.reporting.plots import check_plot_path

        check_plot_path(plot)
    if out_dir is None:
        saved = {
            kind: p for kind, p in zip(_ENDINGS, single.values(), strict=True) if p is not None
        }
        tasks: list[Task[Mapping[str, str]]] = [
            Task(p, saved) for p in each_image(images, recursive)
        ]
    else:
        tasks = _tasks_in(out_dir, images, kinds, recursive)
    outputs = [csv, *(path for task in tasks for path in task.detail.values())]
    check_outputs(outputs, [mask, *(task.source for task in tasks)], new_folder=out_dir)
    if skip_existing:
        tasks = [
            Task(p, {k: o for k, o in own.items() if not os.path.exists(o)}) for p, own in tasks
        ]
    used = None if mask is None else read_mask(mask)
    job = job._replace(mask=used, threads=batch.threads_for(len(tasks)))

    done = 0
    with optional_csv(csv) as add_row:
        for task, analysis in batch.run(job.run, tasks, alone=alone):
            if analysis.has_one_level:
                printer.warn(f"{task}: all pixels have one level; if they differ, narrow --range")
            add_row(analysis.record)
            printer.result(analysis.record, "\n" * bool(done) + analysis.text)
            done += 1
    written = [path for path in (npz, plot, csv, output, out_dir) if path is not None]
    if done and written:
        printer.remark(f"\nwrote {', '.join(written)}")
    return batch.status


def _parse_offsets(text: str) -> list[tuple[int, int]]:
    pairs = [(int(down), int(right)) for down, right in _OFFSET.findall(text)]
    if not pairs or _OFFSET.sub("", text).strip(" ;"):
        raise InputError(f'--offsets is {text!r}; use DOWN,RIGHT pairs, such as "0,1 1,-1"')
    return list(dict.fromkeys(pairs))


def _tasks_in(
    folder: str, images: tuple[str, ...], kinds: list[str], recursive: bool
) -> list["Task[Mapping[str, str]]"]:
    from bglamtool.cli.batches import Task
    from bglamtool.io.output_names import named_images

    endings = {kind: _ENDINGS[check_choice("--save", kind.strip(), _ENDINGS)] for kind in kinds}
    return [
        Task(
            path, {kind.strip(): os.path.join(folder, name) + end for kind, end in endings.items()}
        )
        for path, name in named_images(images, recursive=recursive, leave_out=folder).items()
    ]
