"""`bglamtool classify segment`: the class of each pixel of one image."""

from typing import Any

import click

from bglamtool.cli.classify.range_option import range_option
from bglamtool.cli.common import printing_options, threads_option
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options


@click.command()
@click.argument("model")
@click.argument("image")
@click.option("--output", "-o", metavar="OUT.png", required=True, help="The label image.")
@click.option("--overlay", metavar="FILE", help="Also draw the regions in colour, with a legend.")
@click.option(
    "--window",
    type=int,
    metavar="N",
    help="The side of the windows that are classified.  [default: half a training image's]",
)
@range_option("the classifier's")
@reading_options(*IMAGES)
@threads_option
@printing_options
def segment(**options: Any) -> int:
    """Label the regions of IMAGE with a trained classifier.

    A pixel of the label image holds the index of its class, so that image looks black: --overlay
    makes one to look at.

    \b
    Example:
      bglamtool classify segment ground.bglam aerial.png -o labels.png --overlay regions.png
    """
    return run_and_print("classify segment", options)
