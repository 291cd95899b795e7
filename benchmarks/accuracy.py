"""Prints the classification accuracy of feature sets: means over 5 random splits, in gray."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import numpy as np

from benchmarks.verdicts import THESIS
from bglamtool.classification.features import FEATURES, FeatureSpec
from bglamtool.classification.training import samples_of, train
from bglamtool.core.arrays import Array, as_image
from bglamtool.core.luminance import luminance
from bglamtool.core.threads import thread_count
from bglamtool.io.images import read_image

SPLITS, TILE = 5, 64


def gray(path: Path) -> Array:
    return luminance(as_image(read_image(path)))


def tiles(paths: Sequence[Path]) -> list[list[Array]]:
    corners = [(y, x) for y in range(0, 256, TILE) for x in range(0, 256, TILE)]
    return [[image[y : y + TILE, x : x + TILE] for y, x in corners] for image in map(gray, paths)]


def protocols(data: Path) -> Iterator[tuple[str, list[list[Array]], int]]:
    """A name, the images of each class, and how many of them are for training."""
    thesis = tiles([data / "brodatz" / f"D{number}.png" for number in THESIS])
    yield "Brodatz 20", thesis, 8
    yield "Brodatz 20, 1 tile", thesis, 1
    yield "Brodatz 112", tiles(sorted((data / "brodatz").glob("*.png"))), 8
    yield "VisTex 17", tiles(sorted((data / "vistex").glob("*.png"))), 8
    materials = sorted(path for path in (data / "kth_tips").iterdir() if path.is_dir())
    yield "KTH-TIPS", [[gray(p) for p in sorted(folder.glob("*.png"))] for folder in materials], 40


def accuracy(classes: list[list[Array]], per_class: int, spec: FeatureSpec) -> float:
    threads, rng = thread_count(None), np.random.default_rng(2006)
    images = [image for members in classes for image in members]
    owners = np.repeat(np.arange(len(classes)), [len(members) for members in classes])
    samples = samples_of(images, spec, threads, per_class * len(classes))
    wholes, rates = np.array([sample.whole for sample in samples]), []
    for _ in range(SPLITS):
        taught = np.zeros(len(images), bool)
        for owner in range(len(classes)):
            taught[rng.permutation(np.flatnonzero(owners == owner))[:per_class]] = True
        chosen = [sample for sample, used in zip(samples, taught, strict=True) if used]
        margins, _ = train(chosen, owners[taught].tolist(), spec, threads).decide(wholes[~taught])
        rates.append(np.mean(margins.argmax(axis=1) == owners[~taught]))
    return float(np.mean(rates))


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(FEATURES))
@click.option("--data", required=True, type=click.Path(exists=True, path_type=Path))
def main(names: tuple[str, ...], data: Path) -> None:
    """Scores the feature sets NAMES, or all."""
    for title, classes, per_class in protocols(data):
        rates = {
            name: accuracy(classes, per_class, FeatureSpec(name)) for name in names or FEATURES
        }
        print(
            f"{title:20}",
            *(f"{name} {100 * rate:5.1f}%" for name, rate in rates.items()),
            flush=True,
        )


if __name__ == "__main__":
    main()
