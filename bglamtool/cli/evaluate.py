"""`bglamtool evaluate`: judges outputs against their example."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from bglamtool.cli.common import (
    Printer,
    batch_options,
    json_option,
    quiet_option,
    recursive_option,
)
from bglamtool.cli.findings import detail_lines
from bglamtool.core.errors import InputError

if TYPE_CHECKING:
    from bglamtool.evaluation.verdict import Evaluation

Judged = tuple[dict[str, Any], "Evaluation"]

_COLUMNS = ("example", "output", "distance", "band", "score", "verdict", "reason")


def record_of(evaluation: "Evaluation") -> dict[str, object]:
    return asdict(evaluation)


def describe(evaluation: "Evaluation") -> str:
    """One line for an image. For a volume, indented lines of detail follow."""
    summary = (
        f"{evaluation.verdict}, score {evaluation.score:.2f}, "
        f"distance {evaluation.distance:.3f} ({evaluation.band}): {evaluation.reason}"
    )
    return "\n  ".join([summary, *detail_lines(evaluation)])


@click.command()
@click.argument("example")
@click.argument("outputs", metavar="OUTPUT|FOLDER...", nargs=-1, required=True)
@click.option("--check", is_flag=True, help="Exit with status 1 if any output is a failure.")
@click.option("--levels", default=8, show_default=True, help="Gray levels of the distance.")
@click.option("--window", default=5, show_default=True, help="Side of the distance's window.")
@click.option("--mask", metavar="FILE", help="Use only the example's pixels that are set in FILE.")
@click.option("--plot", metavar="FILE", help="Draw the two-point correlations of label volumes.")
@click.option("--csv", "table", metavar="OUT.csv", help="Write a row for each output.")
@click.option("--each", "kind", flag_value="each", help="A folder holds separate images.")
@click.option("--volume", "kind", flag_value="volume", help="A folder holds one volume's slices.")
@recursive_option
@batch_options
@json_option
@quiet_option
def evaluate(
    example: str,
    outputs: tuple[str, ...],
    check: bool,
    levels: int,
    window: int,
    mask: str | None,
    plot: str | None,
    table: str | None,
    kind: str | None,
    recursive: bool,
    as_json: bool,
    quiet: bool,
    **workers: Any,
) -> int:
    """Say whether each OUTPUT looks like EXAMPLE, and why.

    A score of at most 1 is a success. Several outputs are ranked, best first; those of
    a folder come in order. A folder of examples is paired with the outputs by name.

    Outputs may be volumes. Their example is an image, a volume, or three images: for the slices
    across x, y and z.

    \b
    Examples:
      bglamtool evaluate brick.png first.png second.png --check
      bglamtool evaluate examples outputs --csv verdicts.csv --jobs 4
      bglamtool evaluate pores.png rock.npy --plot correlation.png
      bglamtool evaluate x.png y.png z.png wood.vti
    """
    from bglamtool.aura.levels import check_levels
    from bglamtool.cli.batches import Batch
    from bglamtool.cli.judging import Criteria, arrange
    from bglamtool.core.errors import check_window
    from bglamtool.io.files import check_outputs
    from bglamtool.io.tables import optional_csv

    printer = Printer(as_json, quiet)
    batch = Batch(printer, **workers)
    # Checked first, so that the example is not blamed for them.
    levels, window = check_levels(levels), check_window(window)
    case = arrange(example, outputs, kind or ("volume" if plot else None), recursive)
    if plot is not None:
        from bglamtool.reporting.plots import check_plot_path

        if not case.of_volumes:
            raise InputError(
                "--plot draws the correlations of label volumes; leave it out for images"
            )
        check_plot_path(plot)
    check_outputs([plot, table], [*case.inputs(), mask])
    judge = case.judge(
        Criteria(batch.shared(mask), levels, window, batch.threads_for(len(case.tasks)))
    )

    judged: list[Judged] = []
    has_failure, alone = False, len(case.tasks) == 1 and not case.streams
    with optional_csv(table, _COLUMNS) as add_row:
        for task, evaluation in batch.run(judge, case.tasks, pack=case.pack, alone=alone):
            own = case.examples or (str(task.detail),)
            names = {"example": own[0] if len(own) == 1 else own, "output": str(task)}
            add_row(names | {"example": ", ".join(own)} | vars(evaluation))
            has_failure |= evaluation.verdict == "failure"
            if case.streams:
                printer.result(names | record_of(evaluation), f"{task}: {describe(evaluation)}")
            if plot is not None or not case.streams:
                judged.append((names, evaluation))
    if plot is not None:
        _plot(plot, judged)
    if not case.streams:
        _print_ranked(printer, judged, numbered=len(case.tasks) > 1)
    return batch.status or int(check and has_failure)


def _plot(path: str, judged: list[Judged]) -> None:
    from bglamtool.evaluation.volumes import VolumeEvaluation
    from bglamtool.reporting.correlation import plot_correlation
    from bglamtool.reporting.plots import save_plot

    curves, example = {}, None
    for names, result in judged:
        if isinstance(result, VolumeEvaluation) and result.microstructure is not None:
            curves[names["output"]], example = result.microstructure, result.example_microstructure
    if not curves:
        raise InputError("--plot needs a volume of a few distinct values; segment it first")
    save_plot(path, plot_correlation(curves, example=example))


def _print_ranked(printer: Printer, judged: list[Judged], *, numbered: bool) -> None:
    """Text comes best first; JSON keeps the order given, so that scripts can pair it up."""
    best_first = sorted(range(len(judged)), key=lambda index: judged[index][1].score)
    ranks = {index: rank for rank, index in enumerate(best_first, 1)}
    for index in sorted(ranks) if printer.as_json else best_first:
        names, evaluation = judged[index]
        record, path = names | {"rank": ranks[index]}, names["output"]
        number = f"{ranks[index]}. " if numbered else ""
        printer.result(record | record_of(evaluation), f"{number}{path}: {describe(evaluation)}")
