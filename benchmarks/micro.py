"""Grows volumes from segmented micrographs, and sets their statistics beside the examples'."""

import time
from pathlib import Path

import click
import numpy as np
from scipy import ndimage

import bglamtool
from bglamtool.core.arrays import Array, as_image
from bglamtool.synthesis.solid.aura import SolidAuraOptions
from bglamtool.synthesis.solid.aura.volume import synthesize_aura
from bglamtool.synthesis.solid.views import views_of_one

ROOT = Path(__file__).parent.parent


def figures(grid: Array) -> str:
    """Fractions, interface density along each axis, and the brightest phase's largest piece."""
    values, counts = np.unique(grid, return_counts=True)
    fractions = " ".join(f"{count / grid.size:.4f}" for count in counts)
    densities = " ".join(f"{(np.diff(grid, axis=a) != 0).mean():.4f}" for a in range(grid.ndim))
    pieces = np.bincount(ndimage.label(grid == values[-1])[0].ravel())[1:]
    return f"{fractions:22}{densities:>22}{pieces.max() / pieces.sum():9.1%}"


@click.command()
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--size", default=128, help="The side of each volume.")
@click.option("--seeds", default=3, help="Volumes of each example.")
def main(data: Path | None, size: int, seeds: int) -> None:
    """Takes DATA/micro/*.png, or else the bundled pores.png. Pieces do not wrap around."""
    paths = sorted(data.glob("micro/*.png")) if data else [ROOT / "sample_textures" / "pores.png"]
    print(f"{'':14}{'fractions':22}{'interfaces z, y, x':>22}{'largest':>9}{'CPU':>8}")
    for path in paths:
        example = as_image(bglamtool.read_image(path))
        print(f"{path.stem:14}{figures(example[..., 0])}")
        for seed in range(seeds):
            start = time.process_time()
            options = SolidAuraOptions(shape=(size, size, size), seed=seed)
            volume = synthesize_aura(views_of_one(example), options)[..., 0]
            seconds = time.process_time() - start
            print(f"{f'  seed {seed}':14}{figures(volume)}{seconds:6.1f} s", flush=True)
    for path in sorted(data.glob("micro/*.npz")) if data else []:
        print(f"{path.stem:14}{figures(np.load(path)['volume'])}")


if __name__ == "__main__":
    main()
