"""Measures clustering and segmentation on public sets of textures."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import numpy as np
from sklearn.metrics import adjusted_rand_score

from bglamtool.classification.clustering import cluster
from bglamtool.classification.features import FeatureSpec
from bglamtool.classification.machine import Machine
from bglamtool.classification.segmentation import segment_with
from bglamtool.classification.training import samples_of, train
from bglamtool.core.arrays import Array
from bglamtool.io.images import read_image

TWENTY = (4, 6, 11, 20, 23, 37, 65, 66, 74, 75, 76, 80, 83, 95, 98, 101, 104, 109, 110, 111)


def tiles_of(image: Array) -> list[Array]:
    return [tile for strip in np.vsplit(image, len(image) // 64) for tile in np.hsplit(strip, 4)]


def measure_clustering(name: str, classes: Sequence[Sequence[Array]]) -> None:
    start = time.process_time()
    found = cluster((image for images in classes for image in images), threads=1)
    truth = np.repeat(range(len(classes)), [len(images) for images in classes])
    print(
        f"cluster, {name}: adjusted Rand index {adjusted_rand_score(truth, found):.3f}, "
        f"{found.max() + 1} groups for {len(classes)}; {time.process_time() - start:.1f} s of CPU",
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
@click.option("--more", is_flag=True, help="Also cluster four harder sets.")
def main(data: Path, mosaics: int, more: bool) -> None:
    """Takes DATA/brodatz/D1.png to D112.png, all 256x256, DATA/vistex and DATA/kth_tips."""
    brodatz = {number: read_image(data / f"brodatz/D{number}.png") for number in range(1, 113)}
    twenty = [brodatz[number] for number in TWENTY]
    measure_clustering("the thesis's 20", list(map(tiles_of, twenty)))
    measure_segmentation(twenty, mosaics)
    if not more:
        return
    others = [tiles_of(image) for number, image in brodatz.items() if number not in TWENTY]
    measure_clustering("every fourth other Brodatz", others[::4])
    measure_clustering("all Brodatz", list(map(tiles_of, brodatz.values())))
    vistex = sorted(data.glob("vistex/*.png"))
    measure_clustering("VisTex", [tiles_of(read_image(path)) for path in vistex])
    materials = [sorted(folder.iterdir()) for folder in sorted(data.glob("kth_tips/*"))]
    measure_clustering("KTH-TIPS", [list(map(read_image, paths)) for paths in materials])


if __name__ == "__main__":
    main()
