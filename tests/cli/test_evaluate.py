import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from bglamtool.evaluation.verdict import evaluate
from bglamtool.io.images import read_image, write_image


@pytest.fixture(autouse=True)
def _files(bglamtool):
    random = np.random.default_rng(0)
    blocks = random.integers(0, 256, (16, 32), np.uint8).repeat(4, axis=0).repeat(4, axis=1)
    write_image("example.png", blocks[:, :64])
    write_image("good.png", blocks[:, 64:])
    write_image("noise.png", random.integers(0, 256, (64, 64), np.uint8))
    write_image("tiny.png", blocks[:3, :3])
    Path("text.png").write_text("not a picture")


def test_one_output_gets_one_line(bglamtool):
    outcome = bglamtool("evaluate", "example.png", "good.png")
    assert (outcome.status, outcome.err, outcome.out.count("\n")) == (0, "", 1)
    assert outcome.out.startswith("good.png: success, score 0.")


def test_text_is_ranked_best_first(bglamtool):
    lines = bglamtool("evaluate", "example.png", "noise.png", "good.png").out.splitlines()
    assert [line.split(",")[0] for line in lines] == [
        "1. good.png: success",
        "2. noise.png: failure",
    ]


def test_json_keeps_the_order_given_and_agrees_with_the_library(bglamtool):
    outputs = ["noise.png", "example.png", "good.png"]
    options = ["--json", "--levels", 4, "--window", 3]
    records = bglamtool("evaluate", "example.png", *outputs, *options).records
    for record, path, rank in zip(records, outputs, (3, 1, 2), strict=True):
        expected = evaluate(read_image("example.png"), read_image(path), levels=4, window=3)
        fields = json.loads(json.dumps(asdict(expected)))
        assert record == {"example": "example.png", "output": path, "rank": rank} | fields


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["noise.png"], 0), (["good.png", "--check"], 0), (["good.png", "noise.png", "--check"], 1)],
)
def test_only_check_turns_a_failure_into_a_status(bglamtool, arguments, status):
    outcome = bglamtool("evaluate", "example.png", *arguments, "--quiet")
    assert (outcome.status, outcome.out) == (status, "")


def test_a_mask_selects_the_example(bglamtool):
    write_image("both.png", np.hstack([read_image("example.png"), read_image("noise.png")]))
    write_image("left.png", np.uint8([[255, 0]]).repeat(64, axis=0).repeat(64, axis=1))
    (record,) = bglamtool(
        "evaluate", "both.png", "example.png", "--mask=left.png", "--json"
    ).records
    assert (record["distance"], record["score"]) == (0, 0)


@pytest.mark.parametrize("bad", ["missing.png", "text.png", "tiny.png"])
def test_a_bad_file(bglamtool, bad):
    bglamtool("evaluate", "example.png", bad).assert_refused(bad)
    bglamtool("evaluate", bad, "good.png", "noise.png").assert_refused(bad)
    outcome = bglamtool("evaluate", "example.png", bad, "good.png", "--json")
    assert (outcome.status, [record["output"] for record in outcome.records]) == (1, ["good.png"])
    assert bad in outcome.err


@pytest.mark.parametrize(
    ("option", "words"),
    [("--window=4", "window is 4"), ("--levels=1", "levels is 1"), ("--mask=tiny.png", "3x3")],
)
def test_a_bad_option(bglamtool, option, words):
    bglamtool("evaluate", "example.png", "good.png", option).assert_refused(words)
