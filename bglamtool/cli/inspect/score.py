"""`bglamtool inspect score`: how well the defects of a labelled set are found."""

from typing import Any

import click

from bglamtool.cli.common import batch_options, printing_options
from bglamtool.cli.inspect.rate_option import rate_option
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options


@click.command()
@click.argument("folder")
@click.option("--sheet", metavar="OUT.png", help="Draw the worst mistakes.")
@click.option("--csv", metavar="OUT.csv", help="Write a row for each test image.")
@rate_option()
@reading_options(*IMAGES)
@batch_options
@printing_options
def score(**options: Any) -> int:
    """Measure how well known defects are found.

    FOLDER is laid out like MVTec AD: train/good, test/good, test/KIND and, if there are masks,
    ground_truth/KIND/NAME_mask.png. Gives the AUROC of images and of pixels, and what the
    threshold found and raised falsely.

    \b
    Example:
      bglamtool inspect score carpet --sheet mistakes.png
    """
    return run_and_print("inspect score", options)
