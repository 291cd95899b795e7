"""`bglamtool tally`: counts the answers to a blind study."""

from typing import Any

import click

from bglamtool.cli.common import printing_options
from bglamtool.cli.printing import run_and_print


@click.command()
@click.argument("key")
@click.argument("answers", metavar="ANSWERS.json|FOLDER...", nargs=-1, required=True)
@click.option("--group", metavar="NAME", help="Count only the participants who gave this group.")
@click.option("--csv", metavar="OUT.csv", help="Write a row for each output.")
@printing_options
def tally(**options: Any) -> int:
    """Count the answers to a study made by `compare --study`.

    An output is a success if more than half of the participants selected all of its pictures and,
    for a solid, more than half saw no sudden change in it.

    \b
    Example:
      bglamtool tally results/study-key.json answers-*.json --csv tally.csv
    """
    return run_and_print("tally", options)
