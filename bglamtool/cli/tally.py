"""`bglamtool tally`: counts the answers to a blind study."""

import os
from pathlib import Path
from typing import Any

import click

from bglamtool.cli.common import Printer, blaming, json_option, print_error, quiet_option
from bglamtool.core.errors import InputError
from bglamtool.evaluation import tally as counting
from bglamtool.io.files import check_outputs
from bglamtool.io.text_files import read_document


@click.command()
@click.argument("key")
@click.argument("answers", metavar="ANSWERS.json|FOLDER...", nargs=-1, required=True)
@click.option("--group", metavar="NAME", help="Count only the participants who gave this group.")
@click.option("--csv", "table", metavar="OUT.csv", help="Write a row for each output.")
@json_option
@quiet_option
def tally(
    key: str,
    answers: tuple[str, ...],
    group: str | None,
    table: str | None,
    as_json: bool,
    quiet: bool,
) -> int:
    """Count the answers to a study made by `compare --study`.

    An output is a success if more than half of the participants selected all of its pictures and,
    for a solid, more than half saw no sudden change in it.

    \b
    Example:
      bglamtool tally results/study-key.json answers-*.json --csv tally.csv
    """
    printer, paths = Printer(as_json, quiet), _answer_files(answers, key)
    check_outputs([table], [key, *paths])
    study = read_document(key, counting.KEY, counting.VERSION)
    with blaming(key):
        counting.check_key(study)
    counted: dict[str, dict[str, Any]] = {}
    status = 0
    for path in paths:
        try:
            given = read_document(path, counting.ANSWERS, counting.VERSION)
            with blaming(path):
                counting.check_answers(given, study)
        except InputError as error:
            if len(paths) == 1:
                raise
            print_error(f"{error} (skipped)")
            status = 1
            continue
        if given["participant"] in counted:
            printer.warn(f"{path}: repeats a participant's answers, which count once")
        elif group is None or given["group"].casefold() == group.strip().casefold():
            counted[given["participant"]] = given
    if not counted:
        raise InputError(
            "there are no answers to count; check the files" + " and --group" * bool(group)
        )
    rows = counting.tally(study, list(counted.values()))
    if table is not None:
        from bglamtool.io.tables import write_csv

        write_csv(table, [row._asdict() for row in rows])
    for row in rows:
        printer.result(row._asdict(), _describe(row))
    return status


def _answer_files(given: tuple[str, ...], key: str) -> list[Path]:
    paths = []
    for path in map(Path, given):
        paths += (
            sorted(set(path.glob("[!.]*.json")) - set(path.glob("study-key*")))
            if path.is_dir()
            else [path]
        )
    return [path for path in paths if os.path.realpath(path) != os.path.realpath(key)]


def _describe(row: counting.Tally) -> str:
    smooth = "" if row.smooth is None else f", {row.smooth:.0%} smooth"
    return (
        f"{row.example}, {row.method}: {row.verdict}; {row.participants} answered, "
        f"{row.similar:.0%} similar{smooth}; {row.distractors:.0%} of distractors selected"
    )
