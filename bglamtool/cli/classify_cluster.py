"""`bglamtool classify cluster`: groups an unlabelled folder."""

import os
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from bglamtool.cli.common import (
    Printer,
    always_recursive_option,
    batch_options,
    json_option,
    quiet_option,
)

if TYPE_CHECKING:
    from bglamtool.cli.skipping import Piece
    from bglamtool.core.arrays import Array

_DEFAULT_SHEET = "contact-sheet.png"
_MOST_SHOWN = 32
_MOST_GROUPS_SHOWN = 300


@click.command()
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@click.option("--groups", type=int, metavar="N", help="Make N groups.  [default: as many as fit]")
@click.option("--tile", type=int, metavar="N", help="Group the images' tiles of NxN pixels.")
@click.option(
    "--sheet",
    "--output",
    "-o",
    metavar="OUT.png",
    default=_DEFAULT_SHEET,
    show_default=True,
    help="The contact sheet.",
)
@click.option("--csv", "table", metavar="OUT.csv", help="Write each image's group.")
@click.option("--rotation-invariant", is_flag=True, help="Ignore how a texture is turned.")
@always_recursive_option
@batch_options
@json_option
@quiet_option
def cluster(
    folders: tuple[str, ...],
    groups: int | None,
    tile: int | None,
    sheet: str,
    table: str | None,
    rotation_invariant: bool,
    recursive: bool,
    as_json: bool,
    quiet: bool,
    **workers: Any,
) -> int:
    """Group images by texture, and draw a contact sheet.

    Folders are searched with their subfolders, whose names play no part. Group 0 is the largest.

    \b
    Example:
      bglamtool classify cluster photos -o groups.png --csv groups.csv
    """
    from bglamtool.classification.clustering import cluster_described
    from bglamtool.cli.batches import Batch
    from bglamtool.cli.collection import Collection
    from bglamtool.io.files import check_outputs
    from bglamtool.io.images import check_writable
    from bglamtool.io.tables import write_csv

    # The sheet of an earlier run may lie in the folder, and is no input.
    earlier = os.path.realpath(sheet) if os.path.basename(sheet) == _DEFAULT_SHEET else None
    collection = Collection(folders, recursive, tile=tile, without=earlier)
    check_outputs([sheet, table], collection.paths)
    check_writable(sheet, "uint8", 3)
    printer = Printer(as_json, quiet)
    batch = Batch(printer, **workers)
    thumbnails: list[Array] = []

    def described() -> Iterator[tuple["Array", "Array"]]:
        for pair, thumbnail in collection.described(batch, partial(_describe, rotation_invariant)):
            thumbnails.append(thumbnail)
            yield pair

    found = cluster_described(described(), groups)
    items, unit = collection.items, "image" if tile is None else "tile"
    members = [(found == group).nonzero()[0].tolist() for group in range(found.max() + 1)]
    records = [item.record() | {"group": int(g)} for item, g in zip(items, found, strict=True)]
    _write_sheet(sheet, [[thumbnails[index] for index in group] for group in members], unit)
    if table is not None:
        write_csv(table, records)
    if as_json:
        for record in records:
            printer.result(record, "")
    elif not quiet:
        _print_groups(
            printer, [[items[index] for index in group] for group in members], unit, sheet
        )
    return batch.status


def _describe(rotation_invariant: bool, image: "Array") -> tuple[tuple["Array", "Array"], "Array"]:
    from bglamtool.classification.clustering import describe
    from bglamtool.reporting.contact_sheet import thumbnail

    return describe(rotation_invariant, image), thumbnail(image)


def _write_sheet(path: str, groups: list[list["Array"]], unit: str) -> None:
    from bglamtool.cli.collection import counted
    from bglamtool.io.images import write_image
    from bglamtool.reporting.contact_sheet import contact_sheet

    shown = {}
    for number, group in enumerate(groups[:_MOST_GROUPS_SHOWN]):
        count = min(len(group), _MOST_SHOWN)
        note = f", {count} shown" if count < len(group) else ""
        title = f"Group {number}: {counted(len(group), unit)}{note}"
        shown[title] = [group[place * len(group) // count] for place in range(count)]
    if len(groups) > len(shown):
        shown[f"and {counted(len(groups) - len(shown), 'more group')}"] = []
    write_image(path, contact_sheet(shown))


def _print_groups(printer: Printer, groups: list[list["Piece"]], unit: str, sheet: str) -> None:
    from bglamtool.cli.collection import counted, listing

    for number, group in enumerate(groups):
        files = Counter(item.path for item in group).items()
        lines = [f"{path} ({counted(n, unit)})" if unit == "tile" else path for path, n in files]
        printer.remark(listing(f"Group {number}: {counted(len(group), unit)}", lines))
    totals = f"{counted(sum(map(len, groups)), unit)} in {counted(len(groups), 'group')}"
    printer.remark(f"{totals}; wrote {sheet}")
