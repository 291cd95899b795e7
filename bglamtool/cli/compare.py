"""`bglamtool compare`: the methods side by side."""

from typing import Any

import click

from bglamtool.cli.common import (
    batch_options,
    printing_options,
    recursive_option,
    seed_option,
    skip_existing_option,
)
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options
from bglamtool.cli.sizes import Size


@click.command()
@click.argument("examples", metavar="EXAMPLE|FOLDER...", nargs=-1, required=True)
@click.option("--output", "-o", required=True, metavar="FOLDER", help="Where everything goes.")
@click.option("--methods", metavar="A,B", help="Of synthesize, or synthesize3d.  [default: all]")
@click.option("--solid", is_flag=True, help="Compare volumes.")
@click.option("--size", metavar="N|WxH|WxHxD", help="[default: twice the example; solids 64]")
@click.option(
    "--with",
    "others",
    metavar="NAME=PATH",
    multiple=True,
    help="A column for another tool: its output, or a folder of them named as the examples are.",
)
@click.option("--study", is_flag=True, help="Also write a blind study, for `tally` to count.")
@click.option("--distractors", metavar="FOLDER", help="Other textures for the study to show.")
@recursive_option
@seed_option
@skip_existing_option
@reading_options(*IMAGES)
@batch_options
@printing_options
def compare(**options: Any) -> int:
    """Run the methods on each EXAMPLE, and name the best.

    FOLDER gets the outputs, a contact sheet, a table, and a page that shows each output tiled.

    \b
    Examples:
      bglamtool compare textures -o results
      bglamtool compare wall.png -o results --methods aura,patch --with gmic=wall_gmic.png
      bglamtool compare textures -o solids --solid --study
    """
    if options["size"] is not None:
        options["size"] = Size(3 if options["solid"] else 2).convert(options["size"], None, None)
    if options["methods"] is not None:
        options["methods"] = [name.strip() for name in options["methods"].split(",") if name]
    return run_and_print("compare", options)
