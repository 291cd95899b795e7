"""`bglamtool classify predict`: the class of each of any number of images."""

from typing import Any

import click

from bglamtool.cli.classify.range_option import range_option
from bglamtool.cli.common import always_recursive_option, batch_options, printing_options
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options


@click.command()
@click.argument("model")
@click.argument("images", metavar="IMAGE|FOLDER...", nargs=-1, required=True)
@click.option("--csv", metavar="OUT.csv", help="Write a row for each image.")
@always_recursive_option
@range_option("the classifier's")
@reading_options(*IMAGES)
@batch_options
@printing_options
def predict(**options: Any) -> int:
    """Label images with a trained classifier.

    Gives each image's label, a confidence, the runner-up, and whether it is unfamiliar: like no
    class. Folders are searched with their subfolders.

    \b
    Example:
      bglamtool classify predict surfaces.bglam new_photos --csv labels.csv
    """
    return run_and_print("classify predict", options)
