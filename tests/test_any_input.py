"""Whatever the public functions are given, they end in a result or an InputError.

`make sanitize` runs the same cases with every access of the kernels checked.
"""

import contextlib
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import bglamtool
from bglamtool import InputError, InputWarning
from bglamtool.io.archive import read_archive, write_archive
from bglamtool.synthesis.solid.table import METHODS as SOLID_METHODS
from bglamtool.synthesis.table import METHODS

DATA = Path(__file__).parent / "data"
TYPES = ["?", "u1", "u1", "i1", "u2", ">u2", "i4", "u8", "i8", "f2", "f4", ">f4", "f8"]
TUNING = {
    "window": [3, 5, 9],
    "levels": [2, 3, 33, 70],
    "scales": [1, 2, 3],
    "orientations": [2, 5],
    "patch": [4, 7, 30],
    "seam": ["feather", "cut"],
    "pyramid": ["steerable", "laplacian"],
    "diagonals": [True],
}
# What odd input rightly gets. Any other warning is an error.
EXPECTED = r"only \d+ of the example's pixels can be used|scales is \d+, but the example has room"
each_seed = given(st.integers(0, 2**32))


def cases(count):
    return settings(max_examples=count)


def pick(rng, items):
    return items[rng.integers(len(items))]


def extremes(dtype):
    if dtype.kind == "b":
        return np.array([False, True])
    limits = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
    least = limits.smallest_subnormal if dtype.kind == "f" else 1
    return np.array([0, least, limits.min, limits.max], dtype)


def odd_array(rng, sides, dimensions=2):
    """Flat, striped, extreme or noisy, of any type, and not always contiguous."""
    dtype = np.dtype(pick(rng, TYPES))
    shape = (*rng.choice(sides, dimensions), *pick(rng, [(), (), (1,), (2,), (3,), (4,)]))
    noise = rng.integers(0, 128, shape).astype(dtype)
    speck = np.zeros(shape, dtype)
    speck[(0,) * dimensions] = extremes(dtype)[-1]
    ends = rng.choice(extremes(dtype)[: pick(rng, [2, 4])], shape).astype(dtype)
    stripes = np.broadcast_to(noise[:1], shape)
    return pick(rng, [noise, noise[::-1, ::-1], np.ones_like(noise), speck, ends, stripes])


def odd_options(rng, takes, shape=None):
    options = {key: pick(rng, TUNING[key]) for key in takes if key in TUNING and rng.random() < 0.3}
    if "iterations" in takes:
        options["iterations"] = 2
    if "mask" in takes and rng.random() < 0.3:
        options["mask"] = rng.random(shape[:2]) < pick(rng, [0.02, 0.5, 0.99])
    return options


@contextlib.contextmanager
def refused_or_done():
    # Values near a type's end may overflow on the way, which is a warning and no crash.
    with contextlib.suppress(InputError), np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", EXPECTED, InputWarning)
        yield


@pytest.mark.parametrize("method", METHODS)
@cases(8)
@each_seed
def test_synthesis(method, seed):
    rng = np.random.default_rng(seed)
    example, size = odd_array(rng, [5, 8, 13, 33, 40]), rng.choice([1, 2, 3, 9, 34], 2).tolist()
    options = odd_options(rng, METHODS[method].takes, example.shape)
    with refused_or_done():
        result = bglamtool.synthesize(example, size, method=method, **options)
        assert result.shape == (*size, *example.shape[2:])


@cases(12)
@each_seed
def test_steered_synthesis(seed):
    rng = np.random.default_rng(seed)
    image, other, guide = (odd_array(rng, [5, 9, 20, 33]) for _ in range(3))
    calls = [
        lambda: bglamtool.synthesize([image, other], 17),
        lambda: bglamtool.synthesize(image, guide=guide),
        lambda: bglamtool.inpaint(image, rng.random(image.shape[:2]) < rng.random()),
        lambda: bglamtool.extend(image, 35),
        lambda: bglamtool.make_tileable(image),
    ]
    with refused_or_done():
        pick(rng, calls)()


@pytest.mark.parametrize("method", SOLID_METHODS)
@cases(6)
@each_seed
def test_solids(method, seed):
    rng = np.random.default_rng(seed)
    example = odd_array(rng, [5, 8, 17], 3 if method == "aura" and rng.random() < 0.3 else 2)
    size, options = rng.choice([1, 2, 4, 8, 9, 11], 3).tolist(), SOLID_METHODS[method].takes
    with refused_or_done():
        solid = bglamtool.synthesize3d(example, size, method=method, **odd_options(rng, options))
        assert list(solid.shape[:3]) == size


@cases(12)
@each_seed
def test_analysis_and_verdicts(seed):
    rng = np.random.default_rng(seed)
    image, other = (odd_array(rng, [1, 5, 6, 17, 64]) for _ in range(2))
    offsets = rng.integers(-1, 2, (4, 2)) * pick(rng, [1, 70, 2**27])
    boundary, levels = pick(rng, ["wrap", "discard"]), pick(rng, [2, 255, 256, 257])
    with refused_or_done():
        bglamtool.analyze(image, offsets=offsets, boundary=boundary, levels=levels)
    with refused_or_done():
        assert bglamtool.evaluate(image, other).score >= 0
    with refused_or_done():
        bglamtool.evaluate_volume(image, odd_array(rng, [1, 5, 12], 3))


@cases(10)
@each_seed
def test_classifying(seed):
    rng = np.random.default_rng(seed)
    classifier = bglamtool.load_classifier(DATA / "classifier-v1.bglam")
    image = odd_array(rng, [15, 16, 17, 35])
    with refused_or_done():
        assert np.isfinite(classifier.predict_proba([image])).all()
        assert bglamtool.segment(classifier, image).shape == image.shape[:2]


@cases(6)
@each_seed
def test_rendering(seed):
    rng = np.random.default_rng(seed)
    # Few coordinates make triangles that are lines, points, or seen edge-on.
    vertices = rng.integers(0, 2, (5, 3)) * rng.choice([0, 1e-30, 1, 1, 1e30], 3)
    mesh = bglamtool.Mesh(vertices, rng.integers(0, 5, (rng.integers(1, 6), 3)))
    size, view = rng.choice([1, 2, 33], 2).tolist(), rng.choice([0, 90, -90, 35], 2).tolist()
    shape, span = pick(rng, [mesh, mesh, "cube", "cut"]), pick(rng, [None, 2, 65536])
    with refused_or_done():
        picture = bglamtool.render(
            odd_array(rng, [1, 2, 7], 3), shape, size=size, view=view, span=span
        )
        assert picture.shape == (*size, 3)


def damage(rng, manifest, arrays):
    """Changes one field, or one array's values, shape or type, or removes it."""
    if rng.random() < 0.15:
        values = [None, 0, -1, 1e308, 2**70, "aura", [], [3], [63, 63], [1, 1, 9], {}, True]
        manifest[pick(rng, sorted(manifest))] = pick(rng, values)
        return
    name = pick(rng, sorted(arrays))
    array = arrays.pop(name)
    one_off = array.copy()
    if array.size:
        one_off.flat[rng.integers(array.size)] = rng.choice(extremes(array.dtype))
    changes = [
        np.frombuffer(rng.bytes(array.nbytes), array.dtype).reshape(array.shape),
        rng.permutation(array.ravel()).reshape(array.shape),
        np.full_like(array, rng.choice(extremes(array.dtype))),
        one_off,
        one_off,
        array.astype(pick(rng, [*TYPES, "c8", "S2"])),
        np.asfortranarray(array),
        np.atleast_1d(array)[..., :-1],
        np.atleast_1d(array)[:0],
        array.sum(),
        None,
    ]
    if (changed := pick(rng, changes)) is not None:
        arrays[name] = changed


def damaged_copy(seed, name, kind, folder):
    manifest, arrays = read_archive(DATA / name, kind, 1)
    with np.errstate(all="ignore"):
        damage(np.random.default_rng(seed), manifest, arrays)
    write_archive(folder / name, kind, 1, manifest, arrays)
    return folder / name


@pytest.mark.parametrize("name", ["model-v1.bglam", "model-v1-lattice.bglam"])
@cases(15)
@each_seed
def test_a_damaged_model(tmp_path_factory, name, seed):
    path = damaged_copy(seed, name, "synthesis model", tmp_path_factory.getbasetemp())
    with contextlib.suppress(InputError):
        model = bglamtool.load_model(path)
        output = bglamtool.synthesize(model, (13, 18))
        reference = bglamtool.Reference.from_arrays(model.reference)
        assert bglamtool.evaluate(reference, output).score >= 0


@cases(25)
@each_seed
def test_a_damaged_classifier(tmp_path_factory, seed):
    path = damaged_copy(seed, "classifier-v1.bglam", "classifier", tmp_path_factory.getbasetemp())
    image = np.random.default_rng(seed).integers(0, 256, (20, 20, 3), np.uint8)
    with contextlib.suppress(InputError):
        assert np.isfinite(bglamtool.load_classifier(path).predict_proba([image])).all()
