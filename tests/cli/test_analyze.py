import csv
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from bglamtool.aura.matrices import analyze
from bglamtool.io.images import read_image, write_image


@pytest.fixture(autouse=True)
def brick(bglamtool, samples):
    shutil.copy(samples / "brick.png", "brick.png")
    return read_image("brick.png")


def test_the_summary_names_the_image_and_the_grain_of_the_wall(bglamtool):
    outcome = bglamtool("analyze", "brick.png")
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out.startswith("brick.png: 128x128, gray, uint8\n")
    contrast = next(line for line in outcome.out.splitlines() if "contrast" in line)
    assert contrast.split(" at ")[1].startswith("(0, 1)")


def test_saved_matrices_follow_the_options(bglamtool, brick):
    write_image("mask.png", brick < 150)
    options = "--levels 5 --window 3 --boundary wrap --mask mask.png --range 50 200 --threads 2"
    outcome = bglamtool("analyze", "brick.png", "--matrices", "m.npz", "-q", *options.split())
    assert (outcome.status, outcome.out) == (0, "")
    expected = analyze(
        brick, levels=5, window=3, boundary="wrap", mask=brick < 150, value_range=(50, 200)
    )
    with np.load("m.npz") as saved:
        assert np.array_equal(saved["offsets"], expected.offsets)
        assert np.array_equal(saved["counts"], expected.counts)


def test_chosen_offsets_also_one_without_pairs(bglamtool, brick):
    outcome = bglamtool("analyze", "brick.png", "--offsets", "-3, 0; 0,500 -3,0", "--json")
    (record,) = outcome.records
    levels = brick.astype(int) // 32
    assert (record["offsets"], record["pairs"]) == (2, 125 * 128)
    assert record["contrast"] == pytest.approx(np.mean((levels[3:] - levels[:-3]) ** 2))


def test_one_bad_file_costs_only_its_row(bglamtool, samples):
    shutil.copy(samples / "marble.png", "=m.png")
    outcome = bglamtool("analyze", "brick.png", "gone.png", "=m.png", "--csv", "t.csv", "--json")
    assert outcome.status == 1
    assert outcome.err.count("\n") == outcome.err.count("gone.png") == 1
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [row["image"] for row in rows] == ["brick.png", "'=m.png"]
    assert rows[0] == {name: str(value) for name, value in outcome.records[0].items()}
    assert outcome.records[1]["channels"] == 3


def test_plot(bglamtool):
    outcome = bglamtool("analyze", "brick.png", "--plot", "p.png")
    assert outcome.out.endswith("wrote p.png\n")
    assert min(read_image("p.png").shape[:2]) > 1000


def test_labels_that_fall_into_one_level_get_a_warning(bglamtool, brick):
    write_image("labels.png", brick // 128)
    assert "--range" in bglamtool("analyze", "labels.png").err
    assert bglamtool("analyze", "labels.png", "--range", 0, 2).err == ""


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("gone.png", "gone.png: no such file"),
        ("cut.png", "cut.png: is a truncated"),
        ("tiny.png", "tiny.png: the image is 4x4, smaller than the 5x5 window"),
        ("brick.png --mask tiny.png", "the mask is 4x4"),
        ("brick.png --mask gone.png", "gone.png"),
        ("brick.png tiny.png --matrices m.npz", "--matrices takes one image"),
        ("brick.png tiny.png --plot p.png", "--plot takes one image"),
        ("brick.png tiny.png -o m.bglam", "-o takes one image"),
        ("brick.png tiny.png --levels 1", "levels is 1"),
        ("brick.png tiny.png --window 4", "odd"),
        ("brick.png tiny.png --window 63 --levels 256", "too large"),
        ("brick.png tiny.png --range 5 5", "value range"),
        ("brick.png tiny.png --threads 0", "threads is 0"),
        ("brick.png --offsets 1,2,3", "DOWN,RIGHT"),
        ("brick.png --offsets 0,1 --window 3", "give one of them"),
        ("brick.png --boundary mirror", "--boundary"),
        ("brick.png --csv t.csv --plot p.xyz", "p.xyz: the extension"),
        ("brick.png --plot brick.png", "is an input"),
        ("brick.png --csv gone/t.csv", "folder does not exist"),
    ],
)
def test_refusals_write_nothing(bglamtool, brick, arguments, words):
    Path("cut.png").write_bytes(Path("brick.png").read_bytes()[:999])
    write_image("tiny.png", brick[:4, :4])
    bglamtool("analyze", *arguments.split()).assert_refused(words)
    assert sorted(os.listdir()) == ["brick.png", "cut.png", "tiny.png"]
