"""The steps that experiments.mk runs."""

import sys
from importlib import import_module
from pathlib import Path
from time import process_time

import click

from bglamtool.core.errors import InputError
from experiments.inputs import load_inputs
from experiments.report import discard_section, write_report, write_section

results_argument = click.argument("results", type=click.Path(file_okay=False, path_type=Path))
data_option = click.option("--data", type=click.Path(path_type=Path))


@click.group()
def steps() -> None:
    """The steps of `make reproduce`."""


@steps.command()
@data_option
def check(data: Path | None) -> None:
    """Refuses a folder that lacks something that an experiment needs."""
    load_inputs(data)


@steps.command()
@results_argument
@click.argument("module")
@data_option
def run(results: Path, module: str, data: Path | None) -> None:
    """Runs one experiment, such as synthesis.window, into its folder of RESULTS."""
    folder, inputs = results / module.rpartition(".")[2], load_inputs(data)
    discard_section(folder)
    section = import_module(f"experiments.{module}").run(inputs)
    write_section(folder, section, f"On {inputs.source}, in {process_time():.0f} s of CPU time.")
    click.echo(f"Wrote {folder} in {process_time():.0f} s of CPU time")


@steps.command()
@results_argument
@click.argument("names", nargs=-1, required=True)
def report(results: Path, names: tuple[str, ...]) -> None:
    """Joins the sections of the experiments NAMES."""
    click.echo(f"The report is {write_report(results, names).resolve()}")


if __name__ == "__main__":
    try:
        steps()
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2)
