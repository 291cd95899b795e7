"""Scores `inspect` on sets laid out like MVTec AD, and races `find` against scikit-image's LBP."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np

import bglamtool
from benchmarks.processes import ours, race, run

ROOT = Path(__file__).parent.parent

_LBP = """
import pathlib, sys
import numpy as np
from PIL import Image
from skimage.feature import local_binary_pattern
for path in pathlib.Path(sys.argv[1]).glob("*/*"):
    image = np.asarray(Image.open(path).convert("L"))
    for radius in (1, 2, 3):
        local_binary_pattern(image, 8 * radius, radius, "uniform")
"""


def sample_set(folder: Path) -> Path:
    """Synthesized gravel, some of it with a patch of grass."""
    gravel, grass = (
        bglamtool.read_image(ROOT / "sample_textures" / f"{name}.png")
        for name in ("gravel", "grass")
    )
    for seed, part in enumerate(["train/good"] * 10 + ["test/good", "test/patch"] * 10):
        image = bglamtool.synthesize(gravel, 512, seed=seed)
        if part == "test/patch":
            image[8 * seed :, 8 * seed :][:48, :48] = grass[:48, :48]
        (folder / part).mkdir(parents=True, exist_ok=True)
        bglamtool.write_image(folder / part / f"{seed}.png", np.asarray(image))
    return folder


def accuracy(folder: Path) -> str:
    command = [str(word) for word in ours("inspect", "score", folder, "--json", "--quiet")]
    found = json.loads(subprocess.check_output(command))
    pixels = "none" if found["pixel_auroc"] is None else f"{found['pixel_auroc']:.3f}"
    return (
        f"image AUROC {found['image_auroc']:.3f}, pixel AUROC {pixels}, "
        f"found {found['found']} of {found['defective']}, "
        f"false alarms {found['false_alarms']} of {found['good']}"
    )


def speed(folder: Path, model: Path, rounds: int) -> str:
    training = run(ours("inspect", "train", folder / "train" / "good", "-o", model))
    find = ours("inspect", "find", model, folder / "test", "--threads", 1)
    own, peer = race([find, [sys.executable, "-c", _LBP, folder / "test"]], rounds)
    return (
        f"train {training.seconds:.1f} s, {training.megabytes:.0f} MB, "
        f"model {model.stat().st_size / 1e6:.1f} MB; on one thread, find {own.seconds:.1f} s, "
        f"LBP {peer.seconds:.1f} s: {peer.seconds / own.seconds:.1f}x"
    )


@click.command()
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--set", "names", multiple=True, help="Only this folder of DATA/defects.")
@click.option("--speed", "is_timed", is_flag=True, help="Measure time and memory, not accuracy.")
@click.option("--rounds", default=3)
def main(data: Path | None, names: tuple[str, ...], is_timed: bool, rounds: int) -> None:
    with TemporaryDirectory() as scratch:
        sets = [] if data is None else sorted(p.parent for p in data.glob("defects/*/train"))
        for folder in sets or [sample_set(Path(scratch, "samples"))]:
            if not names or folder.name in names:
                line = speed(folder, Path(scratch, "m"), rounds) if is_timed else accuracy(folder)
                click.echo(f"{folder.name:15}{line}")


if __name__ == "__main__":
    main()
