"""Prints how near each family of Portilla-Simoncelli statistics comes to its target, in dB.

    python benchmarks/convergence.py [--data DATA]

It uses brick, gravel and weave, made gray, of sample_textures/ and of DATA/examples/.
"""

from pathlib import Path

import click

from bglamtool.core.arrays import Array, as_image
from bglamtool.core.luminance import luminance
from bglamtool.io.images import read_image
from bglamtool.synthesis.examples import examples_of
from bglamtool.synthesis.portilla_simoncelli import PortillaSimoncelliOptions
from bglamtool.synthesis.portilla_simoncelli.model import convergence
from bglamtool.synthesis.synthesize import synthesize

SAMPLES = Path(__file__).parents[1] / "sample_textures"
NAMES = ("brick", "gravel", "weave")
TARGET = 25


def measure(gray: Array, seed: int) -> dict[str, float]:
    output = as_image(synthesize(gray, method="portilla-simoncelli", seed=seed))
    return convergence(
        examples_of([gray], None, None, None), PortillaSimoncelliOptions(output.shape[:2]), output
    )


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seed", default=0)
def main(data: Path | None, seed: int) -> None:
    folders = [SAMPLES] if data is None else [SAMPLES, data / "examples"]
    paths = [folder / f"{name}.png" for folder in folders for name in NAMES]
    columns = [measure(luminance(as_image(read_image(path))), seed) for path in paths]
    print("| family |", " | ".join(f"{path.parent.name}/{path.stem}" for path in paths), "|")
    print("|---" * (len(paths) + 1) + "|")
    for family in columns[0]:
        cells = " | ".join(f"{column[family]:.0f}" for column in columns)
        print(f"| {family.replace('_', ' ')} | {cells} |")
    least = min(min(column.values()) for column in columns)
    print(f"\nThe least is {least:.1f} dB; the target is {TARGET}.")
    raise SystemExit(least < TARGET)


if __name__ == "__main__":
    main()
