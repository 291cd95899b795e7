import contextlib
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

import bglamtool
from bglamtool import InputError, build_model, load_model, save_model, synthesize
from bglamtool.aura.model_file import KIND, VERSION
from bglamtool.io.archive import read_archive, write_archive

VERSION_1 = Path(__file__).parent.parent / "data" / "model-v1.bglam"


@pytest.mark.parametrize("name", ["pebbles", "weave", "pores"])
def test_a_saved_model_gives_the_bytes_of_its_example(samples, tmp_path, name):
    example = bglamtool.read_image(samples / f"{name}.png")
    save_model(tmp_path / "m.bglam", build_model(example))
    from_model = synthesize(load_model(tmp_path / "m.bglam"), (70, 90), seed=4)
    assert np.array_equal(from_model, synthesize(example, (70, 90), seed=4, refine=False))


def test_a_model_has_far_fewer_colours_than_its_example_has_pixels(samples):
    model = build_model(bglamtool.read_image(samples / "pebbles.png"))
    assert 500 < len(model.palette) < 128 * 128 / 6


def test_masked_pixels_are_not_in_the_model(samples):
    example = bglamtool.read_image(samples / "gravel.png") // 2
    example[40:60] = 255
    assert build_model(example, mask=example < 255).palette.max() < 128


@pytest.mark.parametrize(
    ("path", "crop"),
    [(VERSION_1, np.s_[:64, :64]), (VERSION_1.with_stem("model-v1-lattice"), np.s_[:72, :72, 1])],
)
def test_format_version_1_opens_whole(samples, tmp_path, path, crop):
    model = load_model(path)
    example = bglamtool.read_image(samples / "weave.png")[crop]
    result = synthesize(model, 128)
    assert bglamtool.evaluate(example, result).verdict == "success"
    reference = bglamtool.Reference.from_arrays(model.reference)
    assert bglamtool.evaluate(reference, example).distance == 0
    save_model(tmp_path / "again.bglam", model)
    _, before = read_archive(path, KIND, VERSION)
    _, after = read_archive(tmp_path / "again.bglam", KIND, VERSION)
    assert all(np.array_equal(array, after[name]) for name, array in before.items())


@pytest.mark.parametrize(
    ("kind", "version", "words"), [(KIND, VERSION + 1, "upgrade"), ("classifier", 1, "classifier")]
)
def test_other_archives_are_named_for_what_they_are(tmp_path, kind, version, words):
    write_archive(tmp_path / "m.bglam", kind, version, {}, {})
    with pytest.raises(InputError, match=words):
        load_model(tmp_path / "m.bglam")


def test_pickled_arrays_are_refused(tmp_path):
    path = tmp_path / "m.bglam"
    path.write_bytes(VERSION_1.read_bytes())
    with zipfile.ZipFile(path, "a") as archive, archive.open("extra.npy", "w") as member:
        np.save(member, np.array([{}], object))
    with pytest.raises(InputError, match="damaged"):
        load_model(path)


@pytest.mark.parametrize("name", ["0/neighbours/columns", "0/from_parents/lengths"])
def test_indices_out_of_range_are_refused(tmp_path, name):
    manifest, arrays = read_archive(VERSION_1, KIND, VERSION)
    arrays[name] = arrays[name].astype(np.uint32) + 10**6
    write_archive(tmp_path / "m.bglam", KIND, 1, manifest, arrays)
    with pytest.raises(InputError, match="damaged"):
        load_model(tmp_path / "m.bglam")


@given(st.integers(0, 2**32))
def test_a_tampered_model_is_refused_or_works(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    manifest, arrays = read_archive(VERSION_1, KIND, VERSION)
    name = rng.choice([name for name in arrays if not name.startswith("reference")])
    array = arrays[name]
    noise = np.frombuffer(rng.bytes(array.nbytes), array.dtype).reshape(array.shape)
    changes = [
        noise,
        array[::-1],
        array[:-1],
        array[None],
        np.zeros_like(array),
        -array.astype(int),
    ]
    arrays[name] = changes[rng.integers(len(changes))]
    path = tmp_path_factory.mktemp("model") / "m.bglam"
    write_archive(path, KIND, 1, manifest, arrays)
    with contextlib.suppress(InputError):
        assert synthesize(load_model(path), 24).shape == (24, 24, 3)
