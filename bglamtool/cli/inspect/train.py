"""`bglamtool inspect train`: an inspector from good images."""

from typing import Any

import click

from bglamtool.cli.common import always_recursive_option, batch_options, printing_options
from bglamtool.cli.inspect.rate_option import rate_option
from bglamtool.cli.printing import run_and_print
from bglamtool.cli.reading_options import IMAGES, reading_options


@click.command()
@click.argument("images", metavar="GOOD_FOLDER|IMAGE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="MODEL", required=True, help="The inspector to write.")
@rate_option()
@always_recursive_option
@reading_options(*IMAGES)
@batch_options
@printing_options
def train(**options: Any) -> int:
    """Learn what good images look like.

    The images may differ in size, and one large image is enough. The threshold comes from scoring
    each as if it had been left out.

    \b
    Examples:
      bglamtool inspect train good_parts -o parts.bglam
      bglamtool inspect train sample_textures/weave.png -o weave.bglam --false-alarms 1%
    """
    return run_and_print("inspect train", options)
