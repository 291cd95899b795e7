"""`bglamtool classify duplicates`: the files that show one picture."""

from typing import Any

import click

from bglamtool.cli.common import always_recursive_option, batch_options, printing_options
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options


@click.command()
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@always_recursive_option
@reading_options(*IMAGES)
@batch_options
@printing_options
def duplicates(**options: Any) -> int:
    """List groups of near-duplicates.

    These are one picture, compressed, resized, brightened or slightly cropped. Different parts of
    one texture are not listed. Folders are searched with their subfolders. No file is changed.

    \b
    Example:
      bglamtool classify duplicates library
    """
    return run_and_print("classify duplicates", options)
