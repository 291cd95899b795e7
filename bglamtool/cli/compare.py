"""`bglamtool compare`: the methods side by side."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bglamtool.cli.common import (
    Printer,
    batch_options,
    json_option,
    print_error,
    quiet_option,
    recursive_option,
    seed_option,
    skip_existing_option,
)
from bglamtool.cli.sizes import Size
from bglamtool.core.errors import InputError

if TYPE_CHECKING:
    from bglamtool.reporting.comparison_files import Row


@click.command()
@click.argument("examples", metavar="EXAMPLE|FOLDER...", nargs=-1, required=True)
@click.option("--output", "-o", required=True, metavar="FOLDER", help="Where everything goes.")
@click.option("--methods", metavar="A,B", help="Of synthesize, or synthesize3d.  [default: all]")
@click.option("--solid", is_flag=True, help="Compare volumes.")
@click.option("--size", metavar="N|WxH|WxHxD", help="[default: twice the example; solids 64]")
@click.option(
    "--with",
    "others",
    metavar="NAME=PATH",
    multiple=True,
    help="A column for another tool: its output, or a folder of them named as the examples are.",
)
@click.option("--study", is_flag=True, help="Also write a blind study, for `tally` to count.")
@click.option("--distractors", metavar="FOLDER", help="Other textures for the study to show.")
@recursive_option
@seed_option
@skip_existing_option
@batch_options
@json_option
@quiet_option
def compare(
    examples: tuple[str, ...],
    output: str,
    methods: str | None,
    solid: bool,
    size: str | None,
    others: tuple[str, ...],
    study: bool,
    distractors: str | None,
    recursive: bool,
    seed: int,
    skip_existing: bool,
    as_json: bool,
    quiet: bool,
    **workers: Any,
) -> int:
    """Run the methods on each EXAMPLE, and name the best.

    FOLDER gets the outputs, a contact sheet, a table, and a page that shows each output tiled.

    \b
    Examples:
      bglamtool compare textures -o results
      bglamtool compare wall.png -o results --methods aura,patch --with gmic=wall_gmic.png
      bglamtool compare textures -o solids --solid --study
    """
    from bglamtool.cli import comparison_job as job
    from bglamtool.cli.batches import Batch, is_one_file
    from bglamtool.evaluation.comparison import check_plan
    from bglamtool.io.output_names import named_images
    from bglamtool.reporting import comparison_files as files

    folder, printer = Path(output), Printer(as_json, quiet)
    shape = None if size is None else Size(3 if solid else 2).convert(size, None, None)
    names = None if methods is None else [name.strip() for name in methods.split(",") if name]
    methods_run, batch = check_plan(names, shape, solid, seed), Batch(printer, **workers)
    tools = job.other_tools(others, methods_run)
    named = named_images(examples, recursive=recursive, leave_out=folder, reserved=files.NAMES)
    has_bar = len(named) == 1 and not (quiet or batch.workers.scheduler)
    plan = job.Plan(methods_run, shape, solid, seed, batch.threads_for(len(named)), has_bar)
    if distractors is not None and not study:
        raise InputError("--distractors applies to --study; give both, or neither")
    blind = job.start_study(plan, len(named), distractors, printer) if study else None
    tasks = job.tasks_of(named, folder, plan, tools, skip_existing)

    work, status = partial(job.compare_one, plan), 0
    with files.report_in(folder, [*plan.methods, *tools]) as report:
        results = batch.run(work, tasks, pack=job.carry_files, alone=is_one_file(examples))
        for task, (example, trials, row) in results:
            report.add(row)
            status |= _print_row(printer, str(task), row)
            if blind is not None:
                blind.add_distractor(example)
                blind.add(str(task), example, trials)
        for name, error in batch.failed.items():
            report.add_failure(name, error)
    if blind is not None:
        job.save_study(blind, folder, printer)
    printer.remark(f"Open {folder / files.PAGE}")
    return status or batch.status


def _print_row(printer: Printer, example: str, row: "Row") -> int:
    """Returns 1 if any column failed."""
    winner = next((record for record in row.records if record["best"]), {})
    best, though = winner.get("method"), ", though it fails" * (winner.get("verdict") == "failure")
    lines = [f"{example}: " + (f"{best} is best{though}" if best else "nothing could be judged")]
    width = max(len(str(record["method"])) for record in row.records)
    for record in row.records:
        if record["error"] is not None:
            print_error(f"{example}, {record['method']}: {record['error']}")
            continue
        time = "" if record["seconds"] is None else f", {record['seconds']:.2f} s"
        lines.append(
            f"  {record['method']:{width}}  {record['verdict']}, score {record['score']:.2f}, "
            f"distance {record['distance']:.3f}{time}"
        )
    results = [{k: v for k, v in record.items() if k != "example"} for record in row.records]
    printer.result({"example": example, "best": best, "results": results}, "\n".join(lines))
    return int(any(record["error"] for record in row.records))
