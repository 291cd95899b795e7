"""Measures clustering and segmentation on Brodatz textures."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import numpy as np
from sklearn.metrics import adjusted_rand_score

from bglamtool.arrays import Array
from bglamtool.classification.clustering import cluster
from bglamtool.classification.features import FeatureSpec
from bglamtool.classification.machine import Machine
from bglamtool.classification.segmentation import segment_with
from bglamtool.classification.training import samples_of, train
from bglamtool.io.images import read_image

TWENTY = (4, 6, 11, 20, 23, 37, 65, 66, 74, 75, 76, 80, 83, 95, 98, 101, 104, 109, 110, 111)


def tiles_of(image: Array) -> list[Array]:
    return [tile for strip in np.vsplit(image, len(image) // 64) for tile in np.hsplit(strip, 4)]


def measure_clustering(name: str, textures: Sequence[Array]) -> None:
    start = time.process_time()
    found = cluster((tile for texture in textures for tile in tiles_of(texture)), threads=1)
    index = adjusted_rand_score(np.arange(len(found)) // 16, found)
    print(
        f"cluster, {name}: adjusted Rand index {index:.3f}, {found.max() + 1} groups for "
        f"{len(textures)} textures; {time.process_time() - start:.1f} s of CPU",
        flush=True,
    )


def layouts() -> Iterator[tuple[str, Array]]:
    for rows, columns in ((256, 256), (128, 128)):
        down, right = np.indices((rows, columns))
        regions = 2 * (down >= rows // 2) + (right >= columns // 2)
        regions[np.hypot(down - rows / 2 + 0.5, right - columns / 2 + 0.5) < rows / 4] = 4
        yield f"quadrants and disc, {columns}x{rows}", regions
    yield "five strips, 320x128", np.indices((128, 320))[1] // 64


def mosaic_of(textures: Sequence[Array], regions: Array) -> Array:
    """Each region shows the lower half of its texture."""
    mosaic = np.zeros(regions.shape, np.uint8)
    for index, texture in enumerate(textures):
        down, right = np.nonzero(regions == index)
        mosaic[down, right] = texture[128 + down - down.min(), right - right.min()]
    return mosaic


def trained_on_upper_halves(textures: Sequence[Array]) -> Machine:
    tiles = [tile for texture in textures for tile in tiles_of(texture[:128])]
    samples = samples_of(tiles, FeatureSpec(), 1, len(tiles))
    return train(samples, [index // 8 for index in range(len(tiles))], FeatureSpec(), 1)


def measure_segmentation(textures: Sequence[Array], mosaics: int) -> None:
    random = np.random.default_rng(0)
    choices = [random.choice(len(textures), 5, replace=False) for _ in range(mosaics)]
    fives = [[textures[index] for index in chosen] for chosen in choices]
    of_all, of_fives = trained_on_upper_halves(textures), list(map(trained_on_upper_halves, fives))
    for name, regions in layouts():
        right, start = [], time.process_time()
        for chosen, five, of_five in zip(choices, fives, of_fives, strict=True):
            mosaic = mosaic_of(five, regions)
            cases = (of_five, regions), (of_all, chosen[regions])
            right.append([np.mean(segment_with(m, mosaic, None, 1) == true) for m, true in cases])
        seconds = (time.process_time() - start) / (2 * mosaics)
        means, worst = np.mean(right, axis=0), np.min(right, axis=0)
        print(
            f"segment, {name}: {means[0]:.1%} of pixels (worst {worst[0]:.1%}) with 5 classes, "
            f"{means[1]:.1%} ({worst[1]:.1%}) with {len(textures)}; {seconds:.1f} s of CPU",
            flush=True,
        )


@click.command()
@click.option(
    "--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True
)
@click.option("--mosaics", default=10, help="Random choices of five textures.")
def main(data: Path, mosaics: int) -> None:
    """Takes DATA/brodatz/D1.png to D112.png and DATA/vistex/*.png, all 256x256."""
    brodatz = {number: read_image(data / f"brodatz/D{number}.png") for number in range(1, 113)}
    twenty = [brodatz[number] for number in TWENTY]
    others = [image for number, image in brodatz.items() if number not in TWENTY]
    measure_clustering("the thesis's 20", twenty)
    measure_segmentation(twenty, mosaics)
    measure_clustering("every fourth other Brodatz", others[::4])
    measure_clustering("all Brodatz", list(brodatz.values()))
    measure_clustering("VisTex", list(map(read_image, sorted(data.glob("vistex/*.png")))))


if __name__ == "__main__":
    main()
