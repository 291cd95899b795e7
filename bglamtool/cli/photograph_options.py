"""The options that make an example of a photograph: its part, its scale and its light."""

import re
from functools import wraps
from typing import Any, cast

import click

from bglamtool.cli.common import Command


class _Numbers(click.ParamType):  # type: ignore[type-arg]
    def __init__(self, name: str, kind: type, count: int) -> None:
        self.name, self.kind, self.count = name, kind, count

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, ...]:
        try:
            numbers = tuple(map(self.kind, re.split(r"\s*[,\s]\s*", str(value).strip())))
        except ValueError:
            numbers = ()
        if len(numbers) != self.count:
            self.fail(f"{value!r}; use {self.count} numbers of pixels, as {self.name}", param, ctx)
        return numbers


def _parse_scale(_: click.Context, __: click.Parameter, text: str | None) -> float | str | None:
    if text is None or text == "fit":
        return text
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise click.BadParameter(f"{text!r}; use a factor such as 0.5, or fit") from None


_OPTIONS = (
    click.option("--crop", type=_Numbers("X,Y,W,H", int, 4), help="Use this part of the example."),
    click.option(
        "--corners",
        type=_Numbers("X,Y,X,Y,X,Y,X,Y", float, 8),
        metavar="X,Y,...",
        help="Straighten the part within four corners, clockwise from the top left.",
    ),
    click.option(
        "--scale",
        metavar="FACTOR|fit",
        callback=_parse_scale,
        help="Resize the example; fit shrinks it to suit the output.",
    ),
    click.option(
        "--flatten",
        type=float,
        is_flag=False,
        flag_value=1.0,
        metavar="[STRENGTH]",
        help="Level the example's light, from 0 to 3.  [default: 1 where it is plainly uneven]",
    ),
    click.option("--no-flatten", is_flag=True, help="Keep the example's uneven light."),
)


def photograph_options(command: Command) -> Command:
    """Adds the parameters `crop`, `corners`, `scale` and `flatten`."""

    @wraps(command)
    def merged(no_flatten: bool, **options: Any) -> Any:
        if no_flatten and options["flatten"] is not None:
            raise click.UsageError("--flatten does not go with --no-flatten; leave one of them out")
        return command(**options | ({"flatten": False} if no_flatten else {}))

    for option in reversed(_OPTIONS):
        option(merged)
    return cast(Command, merged)
