"""What repeats exactly is continued exactly, and nothing else is taken to repeat."""

import re

import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool import Material, synthesize
from bglamtool.core.notices import listening
from bglamtool.imaging.periods import Period, continued, find_period

# Each with the smallest rectangle that tiles.
PATTERNS = {
    "upright stripes": (lambda y, x: x % 10 < 3, (1, 10)),
    "level stripes": (lambda y, x: y % 7 < 3, (7, 1)),
    "diagonal stripes": (lambda y, x: (x + y) % 12 < 5, (12, 12)),
    "steep stripes": (lambda y, x: (2 * x - y) % 14 < 5, (14, 7)),
    "checks": (lambda y, x: (y // 9 + x // 9) % 2 == 1, (18, 18)),
    "bricks": (lambda y, x: (y % 8 == 0) | ((x + y // 8 * 10) % 20 == 0), (16, 20)),
    "sparse dots": (lambda y, x: (y % 23 == 11) & (x % 29 == 5), (23, 29)),
}
COLOURS = np.array([(200, 30, 60), (20, 90, 220)], np.uint8)
SHAPE = (67, 75)


def picture(name, shape=SHAPE):
    return COLOURS[PATTERNS[name][0](*np.indices(shape)).astype(int)]


def is_exact(output, name):
    (rows, columns), (height, width) = PATTERNS[name][1], output.shape[:2]
    whole = picture(name, (height + rows, width + columns))
    shifted = (whole[y : y + height, x : x + width] for y, x in np.ndindex(rows, columns))
    return any(np.array_equal(output, one) for one in shifted)


def with_notes(*arguments, **options):
    notices = []
    with listening(notices.append):
        return synthesize(*arguments, **options), " ".join(notice.text for notice in notices)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("name", PATTERNS)
def test_a_pattern_is_exact_at_a_size_that_holds_it(name, masked):
    example, mask = picture(name), np.ones(SHAPE, bool)
    if masked:
        example[20:31, 40:60], mask[20:31, 40:60] = 7, False
    size = tuple(side * -(-80 // side) for side in PATTERNS[name][1])
    output, notes = with_notes(example, size, mask=mask, seed=3)
    assert output.shape == (*size, 3)
    assert is_exact(output, name)
    assert not notes


@pytest.mark.parametrize("name", PATTERNS)
def test_otherwise_the_nearest_size_is_named(name):
    output, notes = with_notes(picture(name), (61, 83))
    assert output.shape == (61, 83, 3)
    columns, rows = map(int, re.search(r"--size (\d+)x(\d+)", notes).groups())
    assert (2 * np.abs([rows - 61, columns - 83]) <= PATTERNS[name][1]).all()
    assert is_exact(synthesize(picture(name), (rows, columns)), name)


def test_maps_stay_in_register_and_may_lengthen_the_period():
    ys, xs = np.indices(SHAPE)
    height = (xs % 20 * 100 + ys % 3).astype(np.uint16)
    made = synthesize(Material(picture("upright stripes"), {"height": height}), (30, 60), seed=1)
    heights = made.maps["height"]
    assert np.array_equal(made.colour, COLOURS[(heights // 100 % 10 < 3).astype(int)])
    assert np.array_equal(np.roll(heights // 100, -1, 1), (heights // 100 + 1) % 20)
    assert np.array_equal(np.roll(heights % 100, -1, 0), (heights % 100 + 1) % 3)


@given(st.integers(1, 9), st.integers(0, 8), st.integers(2, 9), st.integers(0, 1000))
def test_any_sheared_cell_is_found_and_continued(rows, shear, columns, seed):
    period, rng = Period(rows, shear % columns, columns), np.random.default_rng(seed)
    image = rng.permutation(rows * columns)[period.cells(np.arange(37), np.arange(41))][..., None]
    used = np.ones((37, 41), bool)
    assert find_period([image], used) == period
    (output,) = continued([image], used, period, np.multiply(period.tile, 2), seed)
    for axis in (0, 1):
        before, after = np.delete(image, -1, axis), np.delete(image, 0, axis)
        following = np.zeros(rows * columns, int)
        following[before] = after
        assert np.array_equal(following[output], np.roll(output, -1, axis))


def unperiodic_images():
    rng, (ys, xs) = np.random.default_rng(0), np.indices(SHAPE)
    flawed = PATTERNS["checks"][0](ys, xs)
    flawed[33, 40] ^= True
    return {
        "noise": rng.random(SHAPE) < 0.5,
        "bar code": (rng.random(75) < 0.5)[xs],
        "slanted bar code": (rng.random(150) < 0.5)[xs + ys],
        "random blocks": (rng.random((9, 10)) < 0.5)[ys // 8, xs // 8],
        "one disc": np.hypot(ys - 30, xs - 30) < 9,
        "a corner": (ys < 4) & (xs < 4),
        "two halves": xs < 30,
        "one line": xs == 30,
        "one diagonal": xs == ys,
        "scattered dots": rng.random(SHAPE) < 0.002,
        "a ramp": xs + ys,
        "a flaw": flawed,
    }


@pytest.mark.parametrize("name", unperiodic_images())
def test_an_image_that_does_not_repeat_has_no_period(name):
    image = unperiodic_images()[name].astype(np.uint8)[..., None]
    assert find_period([image], np.ones(SHAPE, bool)) is None


def test_nor_has_a_pattern_with_a_map_that_does_not():
    noise = np.random.default_rng(0).random((*SHAPE, 1))
    assert find_period([picture("checks"), noise], np.ones(SHAPE, bool)) is None
