from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from bglamtool.io.images import read_image, write_image
from bglamtool.io.volumes import write_volume


@pytest.fixture(autouse=True)
def rock(bglamtool):
    noise = np.random.default_rng(0).normal(size=(14, 48, 48))
    rock = (gaussian_filter(noise, 1.2, mode="wrap") > 0.04) * np.uint8(255)
    write_image("slice.png", rock[0])
    write_volume("rock.npy", rock)
    write_volume("noise.npy", (noise > 0) * np.uint8(255))
    return rock


def test_volumes_are_ranked_with_their_details(bglamtool, rock):
    outcome = bglamtool("evaluate", "slice.png", "noise.npy", "rock.npy", "--check")
    titles = [line.split(",")[0] for line in outcome.out.splitlines() if line[0] != " "]
    assert (outcome.status, titles) == (1, ["1. rock.npy: success", "2. noise.npy: failure"])
    assert f"fraction {rock.mean() / 255:.4f} (example {rock[0].mean() / 255:.4f})" in outcome.out


def test_json_of_three_examples(bglamtool, rock):
    write_image("x.png", rock[:, :, 0])
    write_image("y.png", rock[:, 0])
    names = ["x.png", "y.png", "slice.png"]
    outcome = bglamtool("evaluate", *names, "rock.npy", "--json", "--check")
    (record,) = outcome.records
    assert (outcome.status, record["example"], record["verdict"]) == (0, names, "success")
    assert record["score"] == max(part["score"] for part in record["findings"].values())
    assert record["microstructure"]["phases"][1]["fraction"] == (rock > 0).mean()


def test_an_example_volume_and_the_plot(bglamtool):
    write_volume("slices", np.load("rock.npy"))
    outcome = bglamtool("evaluate", "slices", "rock.npy", "--plot", "plot.png")
    assert "distance 0.000" in outcome.out
    assert "% (example " in outcome.out
    assert read_image("plot.png").std() > 0


def test_a_mask_selects_the_example(bglamtool, rock):
    write_image("both.png", np.hstack([rock[0], np.load("noise.npy")[0]]))
    write_image("left.png", np.uint8([[255, 0]]).repeat(48, axis=0).repeat(48, axis=1))
    (masked,) = bglamtool("evaluate", "both.png", "rock.npy", "--mask=left.png", "--json").records
    (plain,) = bglamtool("evaluate", "slice.png", "rock.npy", "--json").records
    assert masked["distance"] == plain["distance"]


def test_a_bad_volume_is_named_and_the_rest_are_done(bglamtool):
    Path("bad.vti").write_text("no volume")
    outcome = bglamtool("evaluate", "slice.png", "bad.vti", "rock.npy", "--json")
    assert (outcome.status, len(outcome.records)) == (1, 1)
    assert "bad.vti" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("slice.png slice.png --plot p.png", "leave it out for images"),
        ("slice.png gray.npy --plot p.png", "few distinct values"),
        ("slice.png rock.npy --plot slice.png", "is an input"),
        ("slice.png rock.npy --plot p.txt", "extension"),
        ("rock.npy slice.png", "slice.png: is not a volume"),
        ("missing.png rock.npy", "missing.png"),
    ],
)
def test_refusals(bglamtool, arguments, words):
    np.save("gray.npy", np.arange(512).reshape(8, 8, 8))
    bglamtool("evaluate", *arguments.split()).assert_refused(words)
