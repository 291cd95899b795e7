import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bglamtool import read_image, write_image


def test_the_closing_verdict_is_that_of_evaluate(bglamtool, samples):
    example = samples / "pebbles.png"
    (made,) = bglamtool("synthesize", example, "-o", "a.png", "--size", "200x150", "--json").records
    (judged,) = bglamtool("evaluate", example, "a.png", "--json").records
    assert read_image("a.png").shape == (150, 200, 3)
    assert made["verdict"] == "success"
    assert (made["distance"], made["score"]) == (judged["distance"], judged["score"])


def test_a_model_gives_the_file_and_verdict_of_its_example(bglamtool, samples):
    assert bglamtool("analyze", samples / "gravel.png", "-o", "m.bglam").status == 0
    first = bglamtool("synthesize", "m.bglam", "-o", "a.png", "--json")
    second = bglamtool("synthesize", samples / "gravel.png", "-o", "b.png", "--no-refine", "--json")
    assert Path("a.png").read_bytes() == Path("b.png").read_bytes()
    assert first.records[0]["score"] == second.records[0]["score"]


def test_an_output_too_small_to_judge_is_still_written(bglamtool, samples):
    outcome = bglamtool("synthesize", samples / "gravel.png", "-o", "a.png", "--size", "3x1")
    assert (outcome.status, read_image("a.png").shape) == (0, (1, 3))
    assert "too small" in outcome.out


def test_quiet_prints_nothing(bglamtool, samples):
    outcome = bglamtool("synthesize", samples / "gravel.png", "-o", "a.png", "--size", 32, "-q")
    assert (outcome.status, outcome.out, outcome.err) == (0, "", "")


def test_a_terminal_gets_a_progress_bar(bglamtool, samples, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "%|" in bglamtool("synthesize", samples / "gravel.png", "-o", "a.png", "--size", 32).err


@pytest.mark.parametrize("name", ["missing.png", "cut.png", "text.png", "tiny.png", "cut.bglam"])
def test_a_bad_example_gets_one_line(bglamtool, samples, name):
    Path("cut.png").write_bytes((samples / "gravel.png").read_bytes()[:3000])
    Path("text.png").write_text("not a picture")
    Path("cut.bglam").write_bytes(b"PK\x03\x04" + bytes(50))
    write_image("tiny.png", np.zeros((4, 9), np.uint8))
    bglamtool("synthesize", name, "-o", "a.png").assert_refused(name)
    assert not Path("a.png").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "a.png", "--size", "0"], "--size"),
        (["-o", "a.png", "--size", "4x4x4"], "--size"),
        (["-o", "a.xyz"], "a.xyz"),
        (["-o", "nowhere/a.png"], "nowhere"),
        (["-o", "in.png"], "overwritten"),
        ([], "--output"),
    ],
)
def test_bad_usage_gets_one_line(bglamtool, samples, arguments, words):
    Path("in.png").write_bytes((samples / "gravel.png").read_bytes())
    bglamtool("synthesize", "in.png", *arguments).assert_refused(words)
    assert Path("in.png").read_bytes() == (samples / "gravel.png").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy"}),
        (["synthesize", "pebbles.png", "-o"], {"scipy", "sklearn", "matplotlib", "numpy.random"}),
    ],
)
def test_start_up_imports_nothing_heavy(samples, tmp_path, arguments, unwanted):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "bglamtool",
        *arguments,
        tmp_path / "a.png",
    ]
    log = subprocess.run(command, cwd=samples, check=True, capture_output=True, text=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & unwanted
