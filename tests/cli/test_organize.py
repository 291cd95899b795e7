from pathlib import Path

import numpy as np
import pytest

from bglamtool import read_image, write_image


@pytest.fixture
def folder(bglamtool, samples):
    Path("in").mkdir()
    for name in ("gravel", "weave"):
        image = read_image(samples / f"{name}.png")
        write_image(f"in/{name}1.png", image[:64])
        write_image(f"in/{name}2.png", image[64:])
    return Path("in")


def test_cluster_writes_a_sheet_and_a_table_and_skips_a_bad_file(bglamtool, folder):
    (folder / "bad.png").write_text("no image")
    done = bglamtool("classify", "cluster", folder, "--tile", 64, "--csv", "out.csv", "--json")
    assert (done.status, "bad.png" in done.err) == (1, True)
    assert [record["group"] for record in done.records] == [0] * 4 + [1] * 4
    assert Path("out.csv").read_text().splitlines()[2] == "in/gravel1.png,0,64,0"
    assert read_image("contact-sheet.png").shape[2] == 3


def test_cluster_leaves_out_its_earlier_sheet(bglamtool, folder):
    for _ in range(2):
        assert "4 images in 2 groups" in bglamtool("classify", "cluster", ".").out


def test_segment_writes_labels_and_says_what_they_mean(bglamtool, folder):
    for name in ("gravel", "weave"):
        (folder / f"{name}2.png").rename(f"{name}.png")
    assert bglamtool("classify", "train", folder, "--tile", 64, "-o", "m.bglam").status == 0
    write_image(
        "x.png",
        np.hstack([np.dstack([read_image("gravel.png")] * 3), read_image("weave.png")])[:, 64:192],
    )
    done = bglamtool(
        *["classify", "segment", "m.bglam", "x.png", "-o", "l.png"], "--overlay", "o.png", "--json"
    )
    labels = read_image("l.png")
    assert (labels[30, 10], labels[30, 110]) == (0, 1)
    assert done.records[0]["classes"][1] == {"value": 1, "label": "weave1", "share": labels.mean()}
    assert read_image("o.png").shape[1] > 128


def test_similar_leaves_out_the_query(bglamtool, folder):
    done = bglamtool("classify", "similar", "in/gravel1.png", folder, folder, "--json")
    assert [record["rank"] for record in done.records] == [1, 2, 3]
    assert done.records[0]["image"] == "in/gravel2.png"


def test_duplicates(bglamtool, folder):
    assert "No near-duplicates in 4 images" in bglamtool("classify", "duplicates", folder).out
    write_image("in/copy.jpg", read_image("in/gravel2.png"))
    records = bglamtool("classify", "duplicates", folder, "--json").records
    assert records == [{"group": 0, "images": ["in/copy.jpg", "in/gravel2.png"]}]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cluster nowhere", "no such folder"),
        ("cluster in --tile 3", "tile is 3"),
        ("cluster in --groups 9", "groups is 9"),
        ("cluster in -o in/weave1.png", "is an input"),
        ("segment model in/weave1.png -o out.jpg", "may change the labels"),
        ("segment in/weave2.png in/weave1.png -o out.png", "weave2.png"),
        ("similar in/weave1.png in/weave1.png", "no images to compare"),
    ],
)
def test_refusals(bglamtool, folder, line, cause):
    bglamtool("classify", *line.split()).assert_refused(cause)
