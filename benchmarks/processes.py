"""Times whole processes side by side."""

import statistics
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[object]

# A child's peak memory starts from its parent's, so a bare interpreter does the launching.
_LAUNCHER = """
import os, sys, time
silence = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
start = time.perf_counter()
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=silence)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss, status)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def ours(*arguments: object) -> Command:
    return [Path(sys.executable).with_name("bglamtool"), *arguments]


def gmic(example: Path, side: int, output: Path) -> Command:
    steps = f"syntexturize_matchpatch {side},{side} cut 0,255 o".split()
    return ["gmic", example, *steps, output]


def run(command: Command) -> Cost:
    words = [str(word) for word in command]
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *words]
    seconds, peak, status = subprocess.check_output(launch).split()
    if int(status):
        sys.exit(f"failed: {' '.join(words)}")
    return Cost(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def race(commands: Sequence[Command], rounds: int) -> list[Cost]:
    """Median time and greatest memory. The commands take turns, so a slow spell hits them all."""
    costs = zip(*([run(command) for command in commands] for _ in range(rounds)), strict=True)
    return [
        Cost(statistics.median(c.seconds for c in runs), max(c.megabytes for c in runs))
        for runs in costs
    ]
