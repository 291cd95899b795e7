"""Prints our time as a ratio to a peer's in the same run."""

import shutil
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.processes import Cost, gmic, ours, race

SAMPLES = Path(__file__).parent.parent / "sample_textures"


def report(job: str, cost: Cost, peer: Cost) -> None:
    print(
        f"{job:38} {cost.seconds / peer.seconds:5.2f}x G'MIC's time  "
        f"({cost.seconds:.2f} s against {peer.seconds:.2f} s, {cost.megabytes:.0f} MB)",
        flush=True,
    )


@click.command()
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path | None) -> None:
    if not shutil.which("gmic"):
        sys.exit("G'MIC is the peer, and is not installed; on Debian: apt-get install gmic")
    small = data / "examples" / "stones.png" if data else SAMPLES / "pebbles.png"
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out.png"
        peer, cost = race([gmic(small, 256, out), ours("synthesize", small, "-o", out)], 9)
        report("128x128 to 256x256", cost, peer)


if __name__ == "__main__":
    main()
