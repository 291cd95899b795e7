"""The option of the `classify` commands that names black and white."""

from collections.abc import Callable

import click

from bglamtool.cli.common import Command


def range_option(default: str) -> Callable[[Command], Command]:
    return click.option(
        "--range",
        "value_range",
        type=(float, float),
        metavar="LOW HIGH",
        help=f"The values of black and white.  [default: {default}]",
    )
