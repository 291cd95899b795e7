"""`bglamtool classify train`: a classifier from labelled images."""

from typing import Any

import click

from bglamtool.cli.classify.training_options import training_options
from bglamtool.cli.printing import run_and_print


@click.command()
@click.option("-o", "--output", metavar="MODEL", required=True, help="The classifier to write.")
@training_options
def train(**options: Any) -> int:
    """Train a classifier on labelled images.

    FOLDER has a subfolder for each class, or is a CSV of files and labels. With --tile, each image
    directly in FOLDER is a class. Of splits such as train, val and test, only train is used.

    \b
    Examples:
      bglamtool classify train photos -o surfaces.bglam
      bglamtool classify train sample_textures --tile 32 -o textures.bglam
    """
    return run_and_print("classify train", options)
