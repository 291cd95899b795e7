"""Prints our time as a ratio to a peer's in the same run."""

import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from timeit import timeit

import click
import numpy as np
from PIL import Image
from skimage.feature import graycomatrix, local_binary_pattern

import bglamtool
from benchmarks.processes import Command, Cost, gmic, ours, race, run
from bglamtool.core.arrays import Array

SAMPLES = Path(__file__).parent.parent / "sample_textures"


@dataclass(frozen=True)
class Inputs:
    """Colour examples by their side, a label image, a folder to write in, and any DATA."""

    examples: dict[int, Path]
    pores: Path
    folder: Path
    data: Path | None

    @property
    def out(self) -> Path:
        return self.folder / "out.png"

    def solid(self, example: Path, side: int) -> Command:
        return ours("synthesize3d", example, "-o", self.folder / "out.npy", "--size", side)


def find_inputs(data: Path | None, folder: Path) -> Inputs:
    if data:
        sets = {64: "examples_solid/stones", 128: "examples/stones", 512: "examples_large/wall"}
        examples = {side: data / f"{name}.png" for side, name in sets.items()}
    else:
        examples = {64: folder / "64.png", 128: SAMPLES / "pebbles.png", 512: folder / "512.png"}
        pebbles = bglamtool.read_image(examples[128])
        bglamtool.write_image(examples[64], pebbles[::2, ::2])
        bglamtool.write_image(examples[512], bglamtool.synthesize(pebbles, 512))
    pores = data / "micro" / "berea_slice.png" if data else SAMPLES / "pores.png"
    return Inputs(examples, pores, folder, data)


def report(job: str, cost: Cost, peer: Cost) -> None:
    print(
        f"{job:40} {cost.seconds / peer.seconds:5.2f}x G'MIC's time  "
        f"({cost.seconds:.2f} s against {peer.seconds:.2f} s, {cost.megabytes:.0f} MB)"
    )


def report_rate(job: str, cost: Cost, count: int, unit: str) -> None:
    print(
        f"{job:40} {cost.seconds / count * 1e6:5.2f} s and {cost.megabytes / count * 1e6:.0f} MB "
        f"a {unit}  ({cost.seconds:.1f} s, {cost.megabytes:.0f} MB)"
    )


def report_speedup(
    job: str, own: Callable[[], object], peer: Callable[[], object], peer_name: str
) -> None:
    runs = [[timeit(work, number=1) for work in (own, peer)] for _ in range(9)]
    ours, theirs = map(statistics.median, zip(*runs, strict=True))
    print(
        f"{job:40} {theirs / ours:5.1f}x as fast as {peer_name}  "
        f"({ours * 1000:.0f} ms against {theirs * 1000:.0f} ms)"
    )


def small(inputs: Inputs) -> None:
    job = ours("synthesize", inputs.examples[128], "-o", inputs.out)
    thesis = ours("synthesize", inputs.examples[64], "-o", inputs.out, "--method", "aura-classic")
    commands = [gmic(inputs.examples[128], 256, inputs.out), job, [*job, "--no-refine"]]
    peer, default, unrefined, classic = race([*commands, [*thesis, "--scales", 4]], 15)
    report("128x128 to 256x256", default, peer)
    report("the same, --no-refine", unrefined, peer)
    report("aura-classic, 64x64 to 128x128", classic, peer)


def rivals(inputs: Inputs) -> None:
    names = ("patch", "heeger-bergen", "wei-levoy", "portilla-simoncelli")
    job = ours("synthesize", inputs.examples[128], "-o", inputs.out, "--method")
    commands = [gmic(inputs.examples[128], 256, inputs.out), *([*job, name] for name in names)]
    peer, *costs = race(commands, 5)
    slow = ("aura-classic", "sglam", "glcm")
    costs += race([[*job, name] for name in slow], 1)
    for name, cost in zip(names + slow, costs, strict=True):
        report(f"{name}, 128x128 to 256x256", cost, peer)


def large(inputs: Inputs) -> None:
    example = inputs.examples[512]
    commands = [gmic(example, 1024, inputs.out), ours("synthesize", example, "-o", inputs.out)]
    solids = [inputs.solid(inputs.examples[64], 128), inputs.solid(inputs.pores, 128)]
    peer, image, colour, labels = race(commands + solids, 3)
    report("512x512 to 1024x1024", image, peer)
    report("64x64 colour to 128^3", colour, peer)
    report("a label image to 128^3", labels, peer)


def camera(inputs: Inputs) -> None:
    photograph = inputs.data / "camera" / "wood.jpg" if inputs.data else made_up_photograph(inputs)
    job = ours("synthesize", photograph, "-o", inputs.out, "--size")
    commands = [gmic(inputs.examples[512], 1024, inputs.out), [*job, 4096]]
    peer, whole, shrunk = race([*commands, [*job, 1024, "--scale", "fit"]], 3)
    report("13 megapixels to 4096x4096", whole, peer)
    report("the same to 1024x1024, --scale fit", shrunk, peer)


def made_up_photograph(inputs: Inputs) -> Path:
    """An enlarged texture, with a sensor's noise and light from one side."""
    path, (width, height) = inputs.folder / "camera.jpg", (4160, 3120)
    texture = bglamtool.synthesize(bglamtool.read_image(inputs.examples[512]), (780, 1040))
    enlarged = np.asarray(Image.fromarray(texture).resize((width, height)))
    noise = 3 * np.random.default_rng(0).standard_normal((height, width, 1), np.float32)
    lit = enlarged * np.linspace(0.6, 1, width, dtype=np.float32)[:, None] + noise
    Image.fromarray(lit.clip(0, 255).astype(np.uint8)).save(path, quality=92)
    return path


def counting(inputs: Inputs) -> None:
    photograph = bglamtool.read_image(inputs.examples[512])[..., 1]
    labels, offsets = np.tile(photograph // 32, (4, 4)), bglamtool.window_offsets(5)

    def peer() -> object:
        return [graycomatrix(labels, [np.hypot(*d)], [np.arctan2(*d)], 8) for d in offsets]

    own = partial(bglamtool.count_bglams, labels, offsets, 8)
    report_speedup("24 offsets, 8 levels, 2048x2048", own, peer, "graycomatrix")


def features(inputs: Inputs) -> None:
    photograph = bglamtool.read_image(inputs.examples[512])[..., 1]
    extractor = bglamtool.TextureFeatures(threads=1).fit([photograph])

    def patterns(images: list[Array]) -> object:
        return [local_binary_pattern(i, 8 * r, r, "uniform") for i in images for r in (1, 2, 3)]

    for side in (64, 200):
        corners = range(0, 512 - side + 1, side)
        images = [photograph[y : y + side, x : x + side].copy() for y in corners for x in corners]
        own, peer = partial(extractor.transform, images), partial(patterns, images)
        report_speedup(f"aura features of {side}x{side}, 1 thread", own, peer, "LBP at 3 radii")


def growth(inputs: Inputs) -> None:
    huge = inputs.folder / "2048.png"
    jobs = [
        (512, side, inputs.examples[512], inputs.folder / f"{side}.png")
        for side in (1024, 2048, 4096)
    ]
    for side, size, example, out in [*jobs, (2048, 4096, huge, inputs.out)]:
        (cost,) = race([ours("synthesize", example, "-o", out, "--size", size)], 1)
        report_rate(f"{side}x{side} to {size}x{size}", cost, size**2, "megapixel")


def solid_growth(inputs: Inputs) -> None:
    for name, example in (("colour", inputs.examples[64]), ("labels", inputs.pores)):
        for side in (64, 128, 256):
            (cost,) = race([inputs.solid(example, side)], 1)
            report_rate(f"{name} to {side}^3", cost, side**3, "megavoxel")


def batches(inputs: Inputs) -> None:
    photograph = bglamtool.read_image(inputs.examples[512])
    few, many = inputs.folder / "1000", inputs.folder / "10000"
    for folder, count in ((few, 1000), (many, 10_000)):
        folder.mkdir()
        for number in range(count):
            top, left = divmod(number * 13, 384)
            bglamtool.write_image(folder / f"{number}.png", photograph[top:, left:][:128, :128])
    table, model = ("--csv", inputs.folder / "out.csv"), inputs.folder / "model.bglam"
    run(ours("classify", "train", SAMPLES, "--tile", 64, "-o", model))
    commands: dict[str, Callable[[Path], Command]] = {
        "analyze": lambda folder: ours("analyze", folder, *table),
        "predict": lambda folder: ours("classify", "predict", model, folder, *table),
        "evaluate": lambda folder: ours("evaluate", inputs.examples[128], folder, *table),
    }
    for name, command in commands.items():
        one, two = race([[*command(few), "--threads", 1, "--jobs", jobs] for jobs in (1, 2)], 5)
        (tenfold,) = race([[*command(many), "--threads", 1, "--jobs", 2]], 1)
        print(
            f"{name + ', 1,000 images':40} {one.seconds / two.seconds:5.2f}x as fast with 2 jobs  "
            f"({two.seconds:.1f} s, {two.megabytes:.0f} MB); 10,000 take "
            f"{tenfold.seconds / two.seconds:.1f}x the time, and {tenfold.megabytes:.0f} MB"
        )
    job = ours("synthesize", few, "--out-dir", inputs.folder / "made", "--size", 32, "--threads", 1)
    one, two = race([[*job, "--jobs", jobs] for jobs in (1, 2)], 1)
    print(
        f"{'synthesize, 1,000 images':40} {one.seconds / two.seconds:5.2f}x as fast with 2 jobs  "
        f"({two.seconds:.1f} s, {two.megabytes:.0f} MB)"
    )


JOBS = {
    job.__name__: job
    for job in (small, rivals, large, camera, counting, features, growth, solid_growth, batches)
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(JOBS)))
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(names: tuple[str, ...], data: Path | None) -> None:
    """Runs the jobs NAMES, or all."""
    if not shutil.which("gmic"):
        sys.exit("G'MIC is the peer, and is not installed; on Debian: apt-get install gmic")
    with tempfile.TemporaryDirectory() as folder:
        inputs = find_inputs(data, Path(folder))
        for name in names or JOBS:
            JOBS[name](inputs)


if __name__ == "__main__":
    main()
