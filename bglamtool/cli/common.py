"""Options and output that mean the same in every command."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple, TypeVar

import click

from bglamtool.core.errors import InputError

seed_option = click.option(
    "--seed", type=int, default=0, show_default=True, help="Another seed gives another result."
)
threads_option = click.option(
    "--threads", type=int, help="Threads to use; the result is the same.  [default: all cores]"
)
recursive_option = click.option(
    "--recursive", "-r", is_flag=True, help="Take the images in subfolders too."
)
always_recursive_option = click.option(
    "--recursive/--no-recursive", "-r", default=True, help="Search subfolders.  [default: yes]"
)
skip_existing_option = click.option(
    "--skip-existing", is_flag=True, help="Keep the outputs that are there, to resume a run."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object a line, in place of text."
)
quiet_option = click.option(
    "--quiet", "-q", is_flag=True, help="Print only errors, and what --json asks for."
)


Command = TypeVar("Command", bound=Callable[..., Any])


def batch_options(command: Command) -> Command:
    """Adds the parameters `jobs`, `scheduler` and `threads`."""
    jobs = click.option(
        "--jobs", "-j", type=int, help="Files at a time, sharing the threads; 0 is one a core."
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster.")
    return jobs(scheduler(threads_option(command)))


class Printer(NamedTuple):
    as_json: bool
    quiet: bool

    def result(self, record: Mapping[str, object], text: str) -> None:
        if self.as_json:
            _echo(json.dumps(record, allow_nan=False))
        else:
            self.remark(text)

    def remark(self, text: str) -> None:
        """Text for people alone."""
        if not (self.as_json or self.quiet):
            _echo(text)

    def note(self, text: str) -> None:
        if not self.quiet:
            _echo(f"bglamtool: {text}", err=True)

    def warn(self, text: str) -> None:
        self.note(f"warning: {text}")


def print_error(error: object) -> None:
    _echo(f"bglamtool: error: {' '.join(str(error).splitlines())}", err=True)


def _echo(text: str, err: bool = False) -> None:
    """Above the progress bar, if there is one."""
    tqdm = sys.modules.get("tqdm")
    with tqdm.tqdm.external_write_mode() if tqdm and sys.stderr.isatty() else nullcontext():
        # A name whose bytes are not text could not be printed.
        click.echo(click.format_filename(text), err=err)


@contextmanager
def blaming(path: object) -> Iterator[None]:
    """Names the file in errors of the library, which sees only arrays."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
