"""`bglamtool classify score`: how well a labelled set can be classified."""

from typing import Any

import click

from bglamtool.cli.classify.training_options import training_options
from bglamtool.cli.printing import run_and_print


@click.command()
@click.option(
    "--train-per-class",
    type=int,
    metavar="N",
    help="Images or tiles of each class to train on; the rest are tested."
    "  [default: FOLDER's own splits]",
)
@click.option("--repeats", type=int, default=5, show_default=True, help="Random splits.")
@click.option("--confusion", metavar="OUT.png", help="Draw which class is taken for which.")
@training_options
def score(**options: Any) -> int:
    """Measure accuracy on images not trained on.

    FOLDER has a subfolder for each class, or is a CSV of files and labels. With --tile, each image
    directly in FOLDER is a class. If FOLDER has splits such as train and test, they are used,
    unless --train-per-class pools them.

    \b
    Examples:
      bglamtool classify score photos --train-per-class 20 --confusion confusion.png
      bglamtool classify score sample_textures --tile 32 --train-per-class 4
    """
    return run_and_print("classify score", options)
