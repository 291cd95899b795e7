"""The flags that say how files are read. Each is a field of `io.reading.Reading`."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from bglamtool.cli.common import Command

if TYPE_CHECKING:
    from bglamtool.core.raster import Spacing

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SPACING = re.compile(rf"({_NUMBER}(?:\s*[x,]\s*{_NUMBER}){{0,2}})\s*([^\W\d_]*)")


def _parse_bands(_: click.Context, __: click.Parameter, text: str | None) -> list[int] | None:
    if text is not None and not re.fullmatch(r"\s*\d{1,6}\s*(,\s*\d{1,6}\s*)*", text):
        raise click.BadParameter(f"{text!r}; use one number or three, such as 2 or 4,3,2")
    return None if text is None else [int(part) for part in text.split(",")]


def _parse_spacing(_: click.Context, __: click.Parameter, text: str | None) -> "Spacing | None":
    if text is None:
        return None
    from bglamtool.core.raster import Spacing

    found = _SPACING.fullmatch(text.strip())
    sizes = [float(part) for part in re.split("[x,]", found[1])] if found else []
    if not found or not all(0 < size < float("inf") for size in sizes):
        raise click.BadParameter(f"{text!r}; use sizes above 0, such as 0.5um or 0.5x0.5x2um")
    return Spacing(tuple(reversed(sizes)), found[2])


_OPTIONS = {
    "bands": click.option(
        "--bands",
        "--channel",
        "bands",
        metavar="N|R,G,B",
        callback=_parse_bands,
        help="Read only these bands or this channel, counted from 1.",
    ),
    "nodata": click.option(
        "--nodata", type=float, metavar="VALUE", help="Leave out the pixels that have this value."
    ),
    "alpha": click.option(
        "--alpha",
        type=click.Choice(["hole", "texture", "data"]),
        help="What transparency is: left out, part of the texture, or a channel like the others."
        "  [default: chosen]",
    ),
    "series": click.option(
        "--series", type=int, metavar="N", help="Of a file's several volumes, read the Nth."
    ),
    "raw": click.option(
        "--raw", metavar="WxHxD:TYPE", help="The size and type of a .raw file, as 48x48x32:uint8."
    ),
    "spacing": click.option(
        "--spacing",
        metavar="X[xYxZ][UNIT]",
        callback=_parse_spacing,
        help="The size of a pixel or voxel, such as 0.5um.  [default: the file's]",
    ),
    "mask_label": click.option(
        "--mask-label", type=int, metavar="N", help="Of a mask of labels, take only this one."
    ),
    "invert_mask": click.option(
        "--invert-mask", is_flag=True, help="Take what is not set in --mask or --inpaint."
    ),
}
IMAGES = ("bands", "nodata", "alpha")
VOLUMES = ("series", "raw", "spacing")
MASKS = ("mask_label", "invert_mask")


def reading_options(*names: str) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for name in reversed(names):
            command = _OPTIONS[name](command)
        return command

    return decorate
