"""`bglamtool analyze`: counts BGLAMs, and reports or saves them."""

import re
from typing import Any

import click

from bglamtool.cli.common import (
    batch_options,
    printing_options,
    recursive_option,
    skip_existing_option,
)
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, MASKS, reading_options
from bglamtool.core.errors import InputError

_OFFSET = re.compile(r"([+-]?\d{1,9})\s*,\s*([+-]?\d{1,9})")


def _parse_offsets(text: str) -> list[tuple[int, int]]:
    pairs = [(int(down), int(right)) for down, right in _OFFSET.findall(text)]
    if not pairs or _OFFSET.sub("", text).strip(" ;"):
        raise InputError(f'--offsets is {text!r}; use DOWN,RIGHT pairs, such as "0,1 1,-1"')
    return list(dict.fromkeys(pairs))


@click.command()
@click.argument("images", metavar="IMAGE|FOLDER...", nargs=-1, required=True)
@click.option("--levels", default=8, show_default=True, help="Gray levels. The model has its own.")
@click.option("--window", type=int, help="Side of the square of offsets.  [default: 5]")
@click.option(
    "--offsets",
    metavar='"DOWN,RIGHT ..."',
    help='Count these offsets in place of a window, such as "0,1 1,0 4,-4".',
)
@click.option(
    "--boundary",
    type=click.Choice(["discard", "wrap"]),
    default="discard",
    show_default=True,
    help="What becomes of a pair that crosses the border.",
)
@click.option("--mask", metavar="FILE", help="Count only pixels that are set in FILE.")
@click.option(
    "--range",
    "value_range",
    type=(float, float),
    metavar="LOW HIGH",
    help="The values that the levels divide.  [default: 0 256 for 8 bits, else by the image]",
)
@click.option("--matrices", metavar="OUT.npz", help="Save the offsets and raw counts.")
@click.option("--plot", metavar="OUT.png", help="Draw each matrix at its offset's place.")
@click.option("--csv", metavar="OUT.csv", help="Save the statistics, a row for each image.")
@click.option(
    "--output",
    "-o",
    metavar="MODEL.bglam",
    help="Save a model for `synthesize`. Only --window and --mask apply to it, not --levels.",
)
@click.option("--out-dir", metavar="FOLDER", help="Save files for each image here.")
@click.option("--save", metavar="A,B", help="For --out-dir: matrices (default), plot, model.")
@skip_existing_option
@recursive_option
@reading_options(*IMAGES, *MASKS)
@batch_options
@printing_options
def analyze(**options: Any) -> int:
    """Count the aura matrices of each IMAGE, and print their Haralick statistics.

    \b
    Examples:
      bglamtool analyze brick.png --plot matrices.png -o brick.bglam
      bglamtool analyze *.png --levels 16 --offsets "0,1 1,0" --csv statistics.csv
      bglamtool analyze photos --out-dir models --save model --jobs 4
    """
    if options["offsets"] is not None:
        options["offsets"] = _parse_offsets(options["offsets"])
    return run_and_print("analyze", options)
