"""`bglamtool classify similar`: the images whose texture is most like a given one's."""

from typing import Any

import click

from bglamtool.cli.classify.range_option import range_option
from bglamtool.cli.common import always_recursive_option, batch_options, printing_options
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options


@click.command()
@click.argument("query")
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@click.option("--top", default=10, show_default=True, metavar="N", help="How many to list.")
@click.option("--rotation-invariant", is_flag=True, help="Ignore how a texture is turned.")
@always_recursive_option
@range_option("by all the images")
@reading_options(*IMAGES)
@batch_options
@printing_options
def similar(**options: Any) -> int:
    """List the images most like QUERY, nearest first.

    Folders are searched with their subfolders. The file QUERY itself is left out.

    \b
    Example:
      bglamtool classify similar bark.png library --top 5
    """
    return run_and_print("classify similar", options)
