import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

from bglamtool import InputError, InputWarning, read_image, run_job
from bglamtool.cli import cli
from bglamtool.jobs.table import JOBS, load_job

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def folder(bglamtool, samples):
    Path("in").mkdir()
    for name in ("brick.png", "pebbles.png"):
        shutil.copy(samples / name, "in")
    return Path("in")


def test_a_folder_gives_in_python_what_it_gives_on_the_command_line(bglamtool, folder):
    printed = bglamtool("synthesize", folder, "--out-dir", "out", "--size", "40x24", "--json")
    written = read_image("out/brick.png")
    shutil.rmtree("out")
    report = run_job("synthesize", folder, out_dir=Path("out"), size=(24, 40), jobs=2)
    assert (report.records, report.skipped, report.status) == (printed.records, {}, 0)
    assert (read_image("out/brick.png") == written).all()


def test_a_bad_file_is_skipped_with_a_warning(folder):
    (folder / "bad.png").write_bytes(b"no picture")
    with pytest.warns(InputWarning, match="bad.png"):
        report = run_job("analyze", folder, offsets=[(0, 1)])
    assert (len(report.records), list(report.skipped), report.status) == (2, ["in/bad.png"], 1)


def test_bad_usage_is_raised(folder):
    with pytest.raises(InputError, match="classify train"):
        run_job("train", folder)
    with pytest.raises(TypeError, match="windw"):
        run_job("synthesize", folder, out_dir="out", windw=5)


@pytest.mark.parametrize("name", JOBS)
def test_a_job_has_its_commands_defaults(name):
    command = cli
    for word in name.split():
        command = command.get_command(click.Context(command), word)
    # Click keeps the help flag of a command's first context for all later ones.
    parsed = command.make_context(name, [], resilient_parsing=True, **cli.context_settings).params
    for key, parameter in inspect.signature(load_job(name)).parameters.items():
        if parameter.default is not parameter.empty:
            same = {"view": "35,25", "size": (640, 640)} if name == "render" else {}
            assert (parsed[key] or None) == (same.get(key, parameter.default) or None), key


def test_jobs_do_not_import_click():
    code = (
        "import sys; from bglamtool.jobs.table import JOBS, load_job\n"
        "[load_job(name) for name in JOBS]; sys.exit('click' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
