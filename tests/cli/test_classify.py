"""`classify train`, `predict` and `score`."""

import csv
import shutil
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pytest

from bglamtool.cli import run
from bglamtool.core.raster import Raster
from bglamtool.io.images import read_image, write_image
from bglamtool.io.reading import Reading

CLASSES = ("brick", "grass", "pores")


@pytest.fixture(scope="module")
def trained(samples, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    for name in CLASSES:
        image = read_image(samples / f"{name}.png")
        (folder / "set" / name).mkdir(parents=True)
        for number, (top, left) in enumerate([(0, 0), (0, 40), (40, 0), (40, 40)]):
            write_image(folder / f"set/{name}/{number}.png", image[top:, left:][:40, :40])
        write_image(folder / f"{name}.png", image[-48:, -64:])
    assert run(["classify", "train", str(folder / "set"), "-o", str(folder / "model"), "-q"]) == 0
    return folder


@pytest.fixture
def classify(bglamtool, trained):
    """Runs beside a labelled `set`, its `model`, and an unseen image of each class."""
    shutil.copytree(trained, ".", dirs_exist_ok=True)
    return lambda line: bglamtool("classify", *line.split())


def test_unseen_images_get_their_labels_on_screen_and_in_the_table(classify):
    shutil.copy("pores.png", "=pores.png")
    outcome = classify("predict model brick.png grass.png =pores.png --json --csv out.csv")
    assert outcome.status == 0
    assert tuple(record["label"] for record in outcome.records) == CLASSES
    for record in outcome.records:
        assert 1 / 3 < record["confidence"] <= 1
        assert record["runner_up"] in set(CLASSES) - {record["label"]}
        assert type(record["unfamiliar"]) is bool
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [row["image"] for row in rows] == ["brick.png", "grass.png", "'=pores.png"]
    assert rows[0] == {name: str(value) for name, value in outcome.records[0].items()}


def test_prediction_skips_what_it_cannot_use_and_keeps_the_rest_in_step(classify):
    Path("set/brick/1.png").write_bytes(b"\x89PNG torn")
    write_image("set/grass/1.png", np.zeros((4, 4), np.uint8))
    outcome = classify("predict model missing.png set --json")
    assert outcome.status == 1
    named = [line.split(": ")[2] for line in outcome.err.splitlines()]
    assert named == ["missing.png", "set/brick/1.png", "set/grass/1.png"]
    assert len(outcome.records) == 10
    assert all(Path(one["image"]).parent.name == one["label"] for one in outcome.records)


def test_prediction_lets_go_of_images_as_it_goes(classify, monkeypatch):
    seen, held = [], []

    def read(reading, path):
        image = np.eye(16, dtype=np.uint8)
        seen.append(weakref.ref(image))
        held.append(sum(one() is not None for one in seen))
        return Raster(image)

    monkeypatch.setattr(Reading, "image", read)
    assert len(classify("predict model" + " a.png" * 200).out.splitlines()) == 200
    assert max(held) < 150


def test_prediction_does_not_import_scikit_learn(trained):
    code = "import sys; from bglamtool.cli import run; sys.exit(run() or 'sklearn' in sys.modules)"
    line = [sys.executable, "-c", code, "classify", "predict", "model", "brick.png", "-q"]
    subprocess.run(line, cwd=trained, check=True)


def test_the_model_is_the_same_at_any_number_of_threads(classify):
    for threads in (1, 3):
        classify(f"train set -o again --threads {threads}")
        assert Path("again").read_bytes() == Path("model").read_bytes()


@pytest.mark.parametrize("command", ["train set -o m", "score set --train-per-class 2 --repeats 1"])
def test_an_unreadable_image_is_named_once_and_the_rest_are_used(classify, command):
    Path("set/grass/0.png").write_text("no image")
    outcome = classify(f"{command} --json")
    assert (outcome.status, outcome.err.count("set/grass/0.png")) == (1, 1)
    assert outcome.records[0]["classes"] == {"brick": 4, "grass": 3, "pores": 4}
    assert outcome.records[0]["skipped"] == ["set/grass/0.png"]


def test_colour_is_used_where_there_is_some(classify, samples):
    def uses_colour(options=""):
        return classify(f"train set -o m --json {options}").records[0]["colour"]

    assert not uses_colour()
    write_image("set/pores/deep.png", read_image(samples / "weave.png")[:50, :33] * np.uint16(257))
    assert uses_colour()
    assert not uses_colour("--gray")


def test_with_tiles_each_image_is_a_class_and_so_is_each_subfolder(classify):
    shutil.copy("brick.png", "set/D1.a.png")
    shutil.copy("grass.png", "set/grass.png")
    write_image("set/small.png", np.zeros((20, 20), np.uint8))
    outcome = classify("train set --tile 24 -o m --json")
    assert outcome.status == 1
    assert "small.png: is 20x20, less than one tile" in outcome.err
    assert outcome.records[0]["classes"] == dict.fromkeys((*CLASSES, "D1.a", "grass.png"), 4)


def test_images_beside_the_subfolders_are_left_out_with_a_warning(classify):
    shutil.copy("brick.png", "set")
    outcome = classify("train set -o m")
    assert outcome.status == 0
    assert outcome.out.startswith("m: 3 classes, 12 images, aura features\n")
    assert "set/brick.png" in outcome.err


@pytest.mark.parametrize(("table", "source"), [("t", "set --labels t"), ("set/t", "set/t")])
def test_labels_from_a_table_give_the_same_model(classify, table, source):
    rows = [f"{name}/{number}.png;{name}" for name in CLASSES for number in range(4)]
    Path(table).write_text("\n".join(["Datei;Klasse", *rows]), "utf-16")
    assert classify(f"train {source} -o m").status == 0
    assert Path("m").read_bytes() == Path("model").read_bytes()


def test_labels_that_look_alike_get_a_warning(classify):
    Path("t.csv").write_text("brick.png,oak\ngrass.png,Oak.")
    outcome = classify("train t.csv -o m")
    assert outcome.status == 0
    assert "'oak' and 'Oak.' count as two classes" in outcome.err


def test_the_score_adds_up_and_is_drawn(classify):
    (record,) = classify(
        "score set --train-per-class 3 --repeats 2 --json --confusion c.png"
    ).records
    assert record["accuracy"] == np.trace(record["confusion"]) / 6 > 0.8
    assert tuple(record["per_class"]) == CLASSES
    assert len(record["accuracies"]) == 2
    assert read_image("c.png").shape[0] > 300


def test_the_score_in_words_names_the_commonest_mistake(classify):
    shutil.copytree("set/pores", "set/twin")
    command = "score set --train-per-class 2 --repeats 2 --features pyramid-knn"
    lines = classify(command).out.splitlines()
    assert lines[0].endswith("over 2 splits")
    assert any(line.endswith(("mistake: twin", "mistake: pores")) for line in lines[-2:])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("train nowhere -o m", "nowhere: no such folder"),
        ("train brick.png -o m", "is one image"),
        ("train set/brick -o m", "only one class"),
        ("train one.csv -o m", "only one class, x"),
        ("train lost.csv -o m", "none of its images exists"),
        ("train one.csv --labels one.csv -o m", "name the folder"),
        ("train set -o set/brick/0.png", "is an input"),
        ("train set -o m --tile 8", "tile is 8"),
        ("train set -o m --seed -1", "seed is -1"),
        ("train set -o m --features lbp --rotation-invariant", "does not apply to lbp"),
        ("score set --train-per-class 4", "use at most 3"),
        ("score set --train-per-class 4 --tile 40", "has 4 tiles"),
        ("score set --train-per-class 0", "train-per-class is 0"),
        ("score set --train-per-class 1 --confusion c.txt", "c.txt: the extension"),
        ("predict brick.png grass.png", "is no classifier"),
        ("predict model brick.png --csv model", "is an input"),
    ],
)
def test_refusals(classify, line, words):
    Path("one.csv").write_text("brick.png,x\ngrass.png,x")
    Path("lost.csv").write_text("a.png,x\nb.png,y")
    classify(line).assert_refused(words)


def test_an_empty_class_is_refused(classify):
    Path("set/void").mkdir()
    classify("train set -o m").assert_refused("set/void", "empty")
    classify("train set/void -o m").assert_refused("holds no images")
    Path("set/void/torn.png").touch()
    outcome = classify("train set -o m")
    assert outcome.status == 2
    assert "class void is empty" in outcome.err
    assert not Path("m").exists()


def test_a_model_of_the_wrong_kind_is_refused(bglamtool, classify):
    bglamtool("analyze", "brick.png", "-o", "brick.bglam")
    classify("predict brick.bglam grass.png").assert_refused("synthesis model; give a classifier")
    bglamtool("synthesize", "model", "-o", "o.png").assert_refused("is a classifier")
