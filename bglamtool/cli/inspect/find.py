"""`bglamtool inspect find`: the defects of any number of images."""

from typing import Any

import click

from bglamtool.cli.common import always_recursive_option, batch_options, printing_options
from bglamtool.cli.inspect.rate_option import rate_option
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options


@click.command()
@click.argument("model")
@click.argument("images", metavar="IMAGE|FOLDER...", nargs=-1, required=True)
@click.option("--maps", metavar="FOLDER", help="Write NAME_heat.png and NAME_mask.png for each.")
@click.option("--csv", metavar="OUT.csv", help="Write a row for each image.")
@click.option("--check", is_flag=True, help="Exit with 1 if any image is defective.")
@rate_option("the model's")
@always_recursive_option
@reading_options(*IMAGES)
@batch_options
@printing_options
def find(**options: Any) -> int:
    """Find defects with a trained inspector.

    Gives each image a score, of which higher is worse, and the box and area of each defect.
    Folders are searched with their subfolders.

    \b
    Example:
      bglamtool inspect find parts.bglam todays_parts --maps maps --csv parts.csv
    """
    return run_and_print("inspect find", options)
