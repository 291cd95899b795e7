"""`bglamtool classify predict`: the class of each of any number of images."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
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
    from bglamtool.classification.machine import Machine, Prediction
    from bglamtool.cli.skipping import Piece
    from bglamtool.core.arrays import Array

_COLUMNS = ("image", "label", "confidence", "runner_up", "unfamiliar")


@click.command()
@click.argument("model")
@click.argument("images", metavar="IMAGE|FOLDER...", nargs=-1, required=True)
@click.option("--csv", "table", metavar="OUT.csv", help="Write a row for each image.")
@always_recursive_option
@batch_options
@json_option
@quiet_option
def predict(
    model: str,
    images: tuple[str, ...],
    table: str | None,
    recursive: bool,
    as_json: bool,
    quiet: bool,
    **workers: Any,
) -> int:
    """Label images with a trained classifier.

    Gives each image's label, a confidence, the runner-up, and whether it is unfamiliar: like no
    class. Folders are searched with their subfolders.

    \b
    Example:
      bglamtool classify predict surfaces.bglam new_photos --csv labels.csv
    """
    from bglamtool.classification.features import features_of
    from bglamtool.classification.machine_file import load_machine
    from bglamtool.cli.batches import Batch
    from bglamtool.cli.skipping import describe_files
    from bglamtool.io.files import check_outputs
    from bglamtool.io.folders import image_paths
    from bglamtool.io.tables import optional_csv

    printer = Printer(as_json, quiet)
    batch = Batch(printer, **workers)
    machine, paths = load_machine(model), image_paths(images, recursive=recursive)
    check_outputs([table], [model, *paths])
    described = describe_files(batch, partial(features_of, machine.spec), paths)
    with optional_csv(table, _COLUMNS) as add_row:
        for path, found in _predictions(machine, described):
            # Further digits would vary with the machine's linear algebra.
            confidence = round(found.confidence, 4)
            cells = str(path), found.label, confidence, found.runner_up, found.unfamiliar
            record = dict(zip(_COLUMNS, cells, strict=True))
            add_row(record)
            printer.result(record, _describe(path, found))
    return batch.status


def _predictions(
    machine: "Machine", described: Iterable[tuple["Piece", "Array"]]
) -> Iterator[tuple[Path, "Prediction"]]:
    # The machine reads a batch ahead of its answers; only the paths wait here.
    waiting: deque[Path] = deque()

    def vectors() -> Iterator["Array"]:
        for piece, vector in described:
            waiting.append(piece.path)
            yield vector

    for found in machine.predict_vectors(vectors()):
        yield waiting.popleft(), found


def _describe(path: Path, found: "Prediction") -> str:
    doubt = "; unfamiliar: like no class" if found.unfamiliar else ""
    return f"{path}: {found.label} ({found.confidence:.0%}), runner-up {found.runner_up}{doubt}"
