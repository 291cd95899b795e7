"""The option `--false-alarms`."""

from collections.abc import Callable

import click

from bglamtool.cli.common import Command
from bglamtool.inspection import FALSE_ALARMS


def _parse(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise click.BadParameter(f"{text!r}; use a share, such as 0.01 or 1%") from None


def rate_option(default: str = f"{FALSE_ALARMS:.0%}") -> Callable[[Command], Command]:
    return click.option(
        "--false-alarms",
        metavar="RATE",
        callback=_parse,
        help=f"Share of good images that may raise an alarm, as 0.01 or 1%.  [default: {default}]",
    )
