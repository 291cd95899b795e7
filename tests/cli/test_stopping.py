"""Signals and a full disk, on real processes."""

import os
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest

import bglamtool as library

PROGRAM = sys.executable, "-m", "bglamtool"


@contextmanager
def started(line, sigint=signal.SIG_DFL, **options):
    """A process that a failed test does not leave running.

    A script's background jobs ignore SIGINT, and children inherit that, so it is set anew.
    """
    restore = partial(signal.signal, signal.SIGINT, sigint)
    with subprocess.Popen(line, stdout=subprocess.PIPE, preexec_fn=restore, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_stopped_batch_leaves_whole_files_and_no_worker(bglamtool, samples, number, status):
    Path("in").mkdir()
    for name in range(200):
        Path(f"in/{name}.png").symlink_to(samples / "pebbles.png")
    line = [*PROGRAM, "synthesize", "in", "--out-dir", "out", "--size", "64", "--jobs", "2"]
    with started(line, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(number)
        # The workers hold the pipes too, so this returns only when they have gone.
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors.strip()) == (status, b"")
    outputs = [path for path in Path("out").iterdir() if path.suffix == ".png"]
    assert 0 < len(outputs) < 200
    assert all(library.read_image(path).shape == (64, 64, 3) for path in outputs)


def test_ctrl_c_ends_a_call_that_never_returns_to_python(tmp_path):
    code = (
        "import hashlib; from pathlib import Path\n"
        "from bglamtool.cli.stopping import stop_promptly\n"
        "from bglamtool.io.temporary import scratch_beside\n"
        "stop_promptly()\n"
        "with scratch_beside(Path('out')) as path:\n"
        "    path.mkdir(); print(flush=True)\n"
        "    hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)\n"
    )
    with started([sys.executable, "-c", code], cwd=tmp_path) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert os.listdir(tmp_path) == []


def test_ctrl_c_ends_a_call_that_keeps_the_gil():
    code = (
        "from bglamtool.cli.stopping import stop_promptly\n"
        "stop_promptly(); print(flush=True); sum(range(2**62))\n"
    )
    with started([sys.executable, "-c", code]) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


def test_a_program_started_with_ctrl_c_ignored_keeps_ignoring_it():
    code = (
        "import time; from bglamtool.cli.stopping import stop_promptly\n"
        "stop_promptly(); print(flush=True); time.sleep(600)\n"
    )
    with started([sys.executable, "-c", code], signal.SIG_IGN) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.terminate()
        assert process.wait(60) == 143


def test_a_full_disk_harms_no_earlier_output(tmp_path, samples):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    (tmp_path / "brick.png").write_text("earlier")
    line = [*PROGRAM, "synthesize", samples / "brick.png", samples / "grass.png", "--out-dir", "."]
    done = subprocess.run(
        line, cwd=tmp_path, preexec_fn=limit_files, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.count("cannot be written")) == (1, 2)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"brick.png": "earlier"}
