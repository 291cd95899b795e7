import numpy as np
import pytest
from hypothesis import given, strategies as st

import bglamtool
from bglamtool import InputError, synthesize

every_way = pytest.mark.parametrize(
    "way", [{}, {"refine": False}, {"method": "aura-classic"}], ids=["aura", "no-refine", "classic"]
)


@pytest.fixture(scope="module")
def pebbles(samples):
    return bglamtool.read_image(samples / "pebbles.png")


@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.parametrize("name", ["gravel", "pebbles", "weave", "pores"])
def test_the_default_looks_like_its_example_and_tiles(samples, name, refine):
    example = bglamtool.read_image(samples / f"{name}.png")
    result = synthesize(example, refine=refine)
    # Without the refinement, pieces meet at hard seams.
    assert bglamtool.evaluate(example, result, flaws=refine).verdict == "success"
    for axis in (0, 1):
        steps = np.abs(result - np.roll(result, 1, axis).astype(float)).swapaxes(0, axis)
        by_line = steps.reshape(256, -1).mean(axis=1)
        assert by_line[0] <= by_line[1:].max() * 1.1


@every_way
@given(
    shape=st.tuples(st.integers(5, 40), st.integers(5, 40)),
    channels=st.sampled_from([(), (1,), (2,), (3,), (4,)]),
    size=st.tuples(st.integers(1, 40), st.integers(1, 40)),
    dtype=st.sampled_from(["u1", "u2", "i2", "f4", "f8"]),
)
def test_any_example_gives_any_size_in_its_own_type(way, shape, channels, size, dtype):
    example = np.random.default_rng(0).uniform(20, 100, shape + channels).astype(dtype)
    result = synthesize(example, size, **way)
    assert (result.shape, result.dtype) == (size + channels, example.dtype)
    if "method" not in way:
        assert example.min() - 1e-3 <= result.min() <= result.max() <= example.max() + 1e-3


@every_way
@pytest.mark.parametrize("colour", [np.uint8([7]), np.uint16([0, 300, 65535]), np.float32([-0.3])])
def test_a_constant_example_gives_a_constant_output(way, colour):
    assert (synthesize(np.tile(colour, (32, 40, 1)), 50, **way) == colour).all()


@every_way
def test_a_label_image_keeps_exactly_its_values(samples, way):
    example = np.where(bglamtool.read_image(samples / "pores.png") > 0, 200, 3).astype(np.uint8)
    assert set(np.unique(synthesize(example, 96, **way))) == {3, 200}


@every_way
def test_the_seed_alone_decides_the_bytes(pebbles, way):
    first, *others = (synthesize(pebbles[:48], 150, threads=n, **way) for n in (1, 2, 7))
    assert all(np.array_equal(first, other) for other in others)
    assert not np.array_equal(first, synthesize(pebbles[:48], 150, seed=1, **way))


@every_way
def test_progress_rises_to_the_end(pebbles, way):
    steps = []
    synthesize(pebbles[:64, :64], 64, progress=steps.append, **way)
    fractions = [step.fraction for step in steps]
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < 0.5 < fractions[-1] <= 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size": 0}, "size is 0"),
        ({"size": 10**5}, "at most"),
        ({"size": (1, 2, 3)}, "rows, columns"),
        ({"window": 4}, "odd"),
        ({"window": 33}, "smaller than the 33x33 window"),
        ({"levels": 1}, "levels is 1"),
        ({"scales": 0}, "scales is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"threads": 0}, "threads is 0"),
        ({"method": "magic"}, "one of aura"),
        ({"ica": True}, "ica does not apply"),
    ],
)
def test_bad_options_are_refused(pebbles, options, words):
    with pytest.raises(InputError, match=words):
        synthesize(pebbles[:20, :20], **options)


@pytest.mark.parametrize("options", [{"window": 3}, {"method": "aura-classic"}])
def test_a_model_refuses_what_it_cannot_change(pebbles, options):
    with pytest.raises(InputError, match="model"):
        synthesize(bglamtool.build_model(pebbles[:20, :20]), **options)
