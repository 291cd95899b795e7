"""The `--size` option."""

import re

import click


class Size(click.ParamType):  # type: ignore[type-arg]
    """N, WxH or WxHxD on the command line; array order, columns last, in the program."""

    def __init__(self, dimensions: int = 2) -> None:
        self.dimensions = dimensions
        self.name = "N|" + "x".join("WHD"[:dimensions])

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[int, ...]:
        parts = re.split("[xX\N{MULTIPLICATION SIGN}]", str(value).strip())
        if len(parts) not in (1, self.dimensions) or not all(
            re.fullmatch("0*[1-9][0-9]{0,8}", p) for p in parts
        ):
            self.fail(
                f"{value!r} is no size; use {self.name}, in whole numbers above 0", param, ctx
            )
        sides = tuple(int(part) for part in reversed(parts))
        return sides * (self.dimensions // len(sides))
