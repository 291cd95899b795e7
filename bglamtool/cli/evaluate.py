"""`bglamtool evaluate`: judges outputs against their example."""

from collections.abc import Callable
from dataclasses import asdict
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
from bglamtool.cli.findings import detail_lines
from bglamtool.errors import InputError

if TYPE_CHECKING:
    from bglamtool.evaluation.reference import Reference
    from bglamtool.evaluation.verdict import Evaluation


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
@click.argument("outputs", metavar="OUTPUT...", nargs=-1, required=True)
@click.option("--check", is_flag=True, help="Exit with status 1 if any output is a failure.")
@click.option("--levels", default=8, show_default=True, help="Gray levels of the distance.")
@click.option("--window", default=5, show_default=True, help="Side of the distance's window.")
@click.option("--mask", metavar="FILE", help="Use only the example's pixels that are set in FILE.")
@click.option("--plot", metavar="FILE", help="Draw the two-point correlations of label volumes.")
@threads_option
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
    threads: int | None,
    as_json: bool,
    quiet: bool,
) -> int:
    """Say whether each OUTPUT looks like EXAMPLE, and why.

    A score of at most 1 is a success. Several outputs are ranked, best first.

    Outputs may be volumes. Their example is an image, a volume, or three images: for the slices
    across x, y and z.

    \b
    Examples:
      bglamtool evaluate brick.png first.png second.png --check
      bglamtool evaluate pores.png rock.npy --plot correlation.png
      bglamtool evaluate x.png y.png z.png wood.vti
    """
    from bglamtool.aura.levels import check_levels
    from bglamtool.aura.offsets import check_window
    from bglamtool.io.files import check_outputs
    from bglamtool.io.volumes import is_volume
    from bglamtool.threads import thread_count

    # Checked first, so that the example is not blamed for them.
    check_levels(levels)
    window, threads = check_window(window), thread_count(threads)
    printer = Printer(as_json, quiet)
    examples: tuple[str, ...] = (example,)
    if any(map(is_volume, (example, *outputs))):
        if len(outputs) > 2 and not any(map(is_volume, (example, *outputs[:2]))):
            examples, outputs = (example, *outputs[:2]), outputs[2:]
        if plot is not None:
            from bglamtool.reporting.plots import check_plot_path

            check_plot_path(plot)
            check_outputs([plot], [*examples, *outputs, mask])
        judge = _volume_judge(examples, mask, levels, window, threads)
    elif plot is not None:
        raise InputError("--plot draws the correlations of label volumes; leave it out for images")
    else:
        judge = _image_judge(example, mask, levels, window, threads)

    judged: list[tuple[str, Evaluation]] = []
    for path in outputs:
        try:
            judged.append((path, judge(path)))
        except InputError as error:
            if len(outputs) == 1:
                raise
            print_error(error)

    if plot is not None:
        _plot(plot, judged)
    named = example if len(examples) == 1 else examples
    _print_ranked(printer, named, judged, numbered=len(outputs) > 1)
    failed = any(evaluation.verdict == "failure" for _, evaluation in judged)
    return int(len(judged) < len(outputs) or (check and failed))


def _read_reference(
    path: str, mask: str | None, levels: int, window: int, threads: int
) -> "Reference":
    from bglamtool.evaluation.reference import reference_of
    from bglamtool.io.images import read_image, read_mask

    image = read_image(path)
    used = None if mask is None else read_mask(mask)
    with blaming(path):
        return reference_of(image, mask=used, levels=levels, window=window, threads=threads)


def _image_judge(
    example: str, mask: str | None, levels: int, window: int, threads: int
) -> Callable[[str], "Evaluation"]:
    from bglamtool.evaluation.verdict import compare
    from bglamtool.io.images import read_image

    reference = _read_reference(example, mask, levels, window, threads)

    def judge(path: str) -> "Evaluation":
        image = read_image(path)
        with blaming(path):
            return compare(reference, image, threads=threads)

    return judge


def _volume_judge(
    examples: tuple[str, ...], mask: str | None, levels: int, window: int, threads: int
) -> Callable[[str], "Evaluation"]:
    from bglamtool.arrays import as_volume
    from bglamtool.evaluation.standard import Examples, standard_of
    from bglamtool.evaluation.volumes import compare_volume
    from bglamtool.io.images import read_image
    from bglamtool.io.volumes import is_volume, read_volume

    given: Examples
    if mask is not None:
        if len(examples) > 1 or is_volume(examples[0]):
            raise InputError("--mask applies to a single example image; use transparency instead")
        given = _read_reference(examples[0], mask, levels, window, threads)
    else:
        given = [
            as_volume(read_volume(path)) if is_volume(path) else read_image(path)
            for path in examples
        ]
    with blaming(", ".join(examples)):
        standard = standard_of(given, levels, window, threads)

    def judge(path: str) -> "Evaluation":
        volume = read_volume(path)
        with blaming(path):
            return compare_volume(standard, volume, threads=threads)

    return judge


def _plot(path: str, judged: list[tuple[str, "Evaluation"]]) -> None:
    from bglamtool.evaluation.volumes import VolumeEvaluation
    from bglamtool.reporting.correlation import plot_correlation
    from bglamtool.reporting.plots import save_plot

    curves, example = {}, None
    for name, result in judged:
        if isinstance(result, VolumeEvaluation) and result.microstructure is not None:
            curves[name], example = result.microstructure, result.example_microstructure
    if not curves:
        raise InputError("--plot needs a volume of a few distinct values; segment it first")
    save_plot(path, plot_correlation(curves, example=example))


def _print_ranked(
    printer: Printer,
    example: str | tuple[str, ...],
    judged: list[tuple[str, "Evaluation"]],
    *,
    numbered: bool,
) -> None:
    """Text comes best first; JSON keeps the order given, so that scripts can pair it up."""
    best_first = sorted(range(len(judged)), key=lambda index: judged[index][1].score)
    ranks = {index: rank for rank, index in enumerate(best_first, 1)}
    for index in sorted(ranks) if printer.as_json else best_first:
        path, evaluation = judged[index]
        record = {"example": example, "output": path, "rank": ranks[index]}
        number = f"{ranks[index]}. " if numbered else ""
        printer.result(record | record_of(evaluation), f"{number}{path}: {describe(evaluation)}")
