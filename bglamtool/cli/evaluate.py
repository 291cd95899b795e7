"""`bglamtool evaluate`: judges outputs against their example."""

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
from bglamtool.errors import InputError

if TYPE_CHECKING:
    from bglamtool.evaluation.verdict import Evaluation


def record_of(evaluation: "Evaluation") -> dict[str, object]:
    return asdict(evaluation)


def describe(evaluation: "Evaluation") -> str:
    return (
        f"{evaluation.verdict}, score {evaluation.score:.2f}, "
        f"distance {evaluation.distance:.3f} ({evaluation.band}): {evaluation.reason}"
    )


@click.command()
@click.argument("example")
@click.argument("outputs", metavar="OUTPUT...", nargs=-1, required=True)
@click.option("--check", is_flag=True, help="Exit with status 1 if any output is a failure.")
@click.option("--levels", default=8, show_default=True, help="Gray levels of the distance.")
@click.option("--window", default=5, show_default=True, help="Side of the distance's window.")
@click.option("--mask", metavar="FILE", help="Use only the example's pixels that are set in FILE.")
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
    threads: int | None,
    as_json: bool,
    quiet: bool,
) -> int:
    """Say whether each OUTPUT looks like EXAMPLE, and why.

    A score of at most 1 is a success. Several outputs are ranked, best first.

    \b
    Example:
      bglamtool evaluate brick.png first.png second.png --check
    """
    from bglamtool.aura.levels import check_levels
    from bglamtool.aura.offsets import check_window
    from bglamtool.evaluation.reference import reference_of
    from bglamtool.evaluation.verdict import compare
    from bglamtool.io.images import read_image, read_mask
    from bglamtool.threads import thread_count

    # Checked first, so that the example is not blamed for them.
    check_levels(levels)
    window, threads = check_window(window), thread_count(threads)
    image = read_image(example)
    used = None if mask is None else read_mask(mask)
    with blaming(example):
        reference = reference_of(image, mask=used, levels=levels, window=window, threads=threads)

    judged: list[tuple[str, Evaluation]] = []
    for path in outputs:
        try:
            image = read_image(path)
            with blaming(path):
                judged.append((path, compare(reference, image, threads=threads)))
        except InputError as error:
            if len(outputs) == 1:
                raise
            print_error(error)

    _print_ranked(Printer(as_json, quiet), example, judged, numbered=len(outputs) > 1)
    failed = any(evaluation.verdict == "failure" for _, evaluation in judged)
    return int(len(judged) < len(outputs) or (check and failed))


def _print_ranked(
    printer: Printer, example: str, judged: list[tuple[str, "Evaluation"]], *, numbered: bool
) -> None:
    """Text comes best first; JSON keeps the order given, so that scripts can pair it up."""
    best_first = sorted(range(len(judged)), key=lambda index: judged[index][1].score)
    ranks = {index: rank for rank, index in enumerate(best_first, 1)}
    for index in sorted(ranks) if printer.as_json else best_first:
        path, evaluation = judged[index]
        record = {"example": example, "output": path, "rank": ranks[index]}
        number = f"{ranks[index]}. " if numbered else ""
        printer.result(record | record_of(evaluation), f"{number}{path}: {describe(evaluation)}")
