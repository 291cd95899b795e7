"""The options that `classify train` and `classify score` share."""

import click

from bglamtool.classification import FEATURES
from bglamtool.cli.classify.range_option import range_option
from bglamtool.cli.common import Command, batch_options, printing_options, seed_option
from bglamtool.cli.reading_options import IMAGES, reading_options

_OPTIONS = (
    click.option(
        "--labels", metavar="FILE", help="A CSV of the images in FOLDER and their labels."
    ),
    click.option("--tile", type=int, metavar="N", help="Cut the images into tiles of NxN pixels."),
    click.option(
        "--features",
        type=click.Choice(FEATURES),
        default="aura",
        show_default=True,
        help="What images are compared by.",
    ),
    click.option("--rotation-invariant", is_flag=True, help="Ignore how a texture is turned."),
    click.option("--gray", is_flag=True, help="Ignore colour.  [default: use it if there is some]"),
    range_option("by all the images"),
    reading_options(*IMAGES),
    seed_option,
    batch_options,
    printing_options,
)


def training_options(command: Command) -> Command:
    for option in (*reversed(_OPTIONS), click.argument("folder")):
        command = option(command)
    return command
