import numpy as np
import pytest

from bglamtool.aura.model_file import load_model
from bglamtool.classification.features import FeatureSpec, extract_prepared, prepare
from bglamtool.classification.machine import Machine
from bglamtool.classification.machine_file import load_machine, save_machine
from bglamtool.core.errors import InputError
from bglamtool.io.archive import read_archive, write_archive


@pytest.fixture(scope="module")
def machine():
    random, spec = np.random.default_rng(0), FeatureSpec("bglam")
    size = len(extract_prepared(prepare(random.random((32, 32))), spec))
    shapes = {
        **dict.fromkeys(("centre", "gains"), size),
        **dict.fromkeys(("biases", "reaches"), 2),
        "nuisances": (1, size),
        "dampings": 1,
        "vectors": (3, size),
        "weights": (3, 2),
    }
    arrays = {name: random.random(shape, np.float32) for name, shape in shapes.items()}
    owners = np.array([0, 1, 1])
    return Machine(spec, ("a", "b"), 32, owners=owners, gamma=0.1, sharpness=3.0, **arrays)


@pytest.mark.parametrize("classes", [("1", "石"), (1, 2**70), (1.0, 2.5), (False, True)])
def test_everything_comes_back_and_labels_keep_their_type(machine, tmp_path, classes):
    saved = machine._replace(classes=classes)
    save_machine(tmp_path / "m", saved)
    loaded = load_machine(tmp_path / "m")
    np.testing.assert_equal(tuple(loaded), tuple(saved))
    assert list(map(type, loaded.classes)) == list(map(type, classes))


def test_weights_and_nuisances_may_be_empty(machine, tmp_path):
    empty = {name: getattr(machine, name)[:0] for name in ("weights", "nuisances", "dampings")}
    save_machine(tmp_path / "m", machine._replace(**empty))
    assert load_machine(tmp_path / "m").weights.shape == (0, 2)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("features", "os"),
        ("colour", "yes"),
        ("classes", ["a", "a"]),
        ("classes", ["a", None]),
        ("classes", "ab"),
        ("side", 0),
        ("gamma", float("nan")),
        ("sharpness", None),
        ("vectors", np.zeros((3, 5))),
        ("centre", np.zeros(5)),
        ("dampings", np.zeros(2)),
        ("weights", np.zeros((2, 2))),
        ("biases", np.array([0, np.inf])),
        ("biases", np.array(["a", "b"])),
        ("reaches", np.array([1, np.nan])),
        ("owners", np.array([0, 1, 2])),
        ("owners", np.zeros(3)),
    ],
)
def test_a_damaged_part_is_refused(machine, tmp_path, name, value):
    save_machine(tmp_path / "m", machine)
    fields, arrays = read_archive(tmp_path / "m", "classifier", 2)
    (arrays if name in arrays else fields)[name] = value
    write_archive(tmp_path / "m", "classifier", 2, fields, arrays)
    with pytest.raises(InputError, match="m: is damaged"):
        load_machine(tmp_path / "m")


def test_labels_that_json_cannot_hold_are_refused(machine, tmp_path):
    with pytest.raises(InputError, match="cannot hold these labels"):
        save_machine(tmp_path / "m", machine._replace(classes=(b"a", b"b")))


def test_a_classifier_is_no_synthesis_model(machine, tmp_path):
    save_machine(tmp_path / "m", machine)
    with pytest.raises(InputError, match="is a classifier; give a synthesis model"):
        load_model(tmp_path / "m")
