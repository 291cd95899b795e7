"""The `--size` option."""

import re

import click


class Size(click.ParamType):  # type: ignore[type-arg]
    """N or WxH on the command line; (rows, columns) in the program."""

    name = "N|WxH"

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[int, ...]:
        parts = re.split("[xX\N{MULTIPLICATION SIGN}]", str(value).strip())
        if len(parts) not in (1, 2) or not all(re.fullmatch("0*[1-9][0-9]{0,8}", p) for p in parts):
            self.fail(f"{value!r} is no size; use {self.name}, such as 512 or 640x480", param, ctx)
        sides = tuple(int(part) for part in reversed(parts))
        return sides * (2 // len(sides))
