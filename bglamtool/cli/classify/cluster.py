"""`bglamtool classify cluster`: groups an unlabelled folder."""

from typing import Any

import click

from bglamtool.cli.classify.range_option import range_option
from bglamtool.cli.common import always_recursive_option, batch_options, printing_options
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options
from bglamtool.jobs.classify import DEFAULT_SHEET


@click.command()
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@click.option("--groups", type=int, metavar="N", help="Make N groups.  [default: as many as fit]")
@click.option("--tile", type=int, metavar="N", help="Group the images' tiles of NxN pixels.")
@click.option(
    "--sheet",
    "--output",
    "-o",
    metavar="OUT.png",
    default=DEFAULT_SHEET,
    show_default=True,
    help="The contact sheet.",
)
@click.option("--csv", metavar="OUT.csv", help="Write each image's group.")
@click.option("--rotation-invariant", is_flag=True, help="Ignore how a texture is turned.")
@always_recursive_option
@range_option("by all the images")
@reading_options(*IMAGES)
@batch_options
@printing_options
def cluster(**options: Any) -> int:
    """Group images by texture, and draw a contact sheet.

    Folders are searched with their subfolders, whose names play no part. Group 0 is the largest.

    \b
    Example:
      bglamtool classify cluster photos -o groups.png --csv groups.csv
    """
    return run_and_print("classify cluster", options)
