"""The kernel that draws patches, against a plain sum over each patch's pixels."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool._kernels.drawing import draw
from bglamtool.synthesis.aura.patchwork import PATCH_SIDE, taper

GRIDS = {
    "shape": st.tuples(st.integers(1, 37), st.integers(1, 37)),
    "stride": st.sampled_from([2, 4]),
    "halvings": st.integers(0, 2),
    "channels": st.integers(1, 4),
    "seed": st.integers(0, 1000),
}


def random_patches(rng, example, shape, stride, side):
    grid = [-(-length // stride) for length in shape]
    places = rng.integers(0, np.array(example.shape[:2]) - side + 1, (*grid, 2), np.int32)
    return places, rng.uniform(0.1, 3, grid).astype(np.float32)


def drawn(example, places, weights, offsets, side, stride, limits, shape):
    out = np.zeros((*shape, example.shape[2]), example.dtype)
    for rows in ((0, len(places) // 2), (len(places) // 2, len(places))):
        draw(example, places, weights, offsets, taper(side), stride, *limits, out, *rows)
    return out


def covering(length, stride, side):
    """For each pixel along an axis, the patches that count there, and its depth in each."""
    blocks = -(-length // stride)
    laps, patches = np.divmod(
        np.arange(length)[:, None] // stride - np.arange(side // stride), blocks
    )
    return patches, np.arange(length)[:, None] - patches * stride - laps * length


def layers_over(example, places, weights, side, stride, shape):
    """(row, column, layer): each patch's index, its value there, and its share."""
    (rows, downs), (columns, rights) = (covering(length, stride, side) for length in shape)
    rows, downs = rows[:, None, :, None], downs[:, None, :, None]
    columns, rights = columns[:, None], rights[:, None]
    ys, xs = places[rows, columns, 0] + downs, places[rows, columns, 1] + rights
    shares = weights[rows, columns].astype(float) * taper(side)[downs] * taper(side)[rights]
    parts = rows * places.shape[1] + columns, ys * example.shape[1] + xs, shares
    patches, shown, shares = (part.reshape(*shape, -1) for part in parts)
    values = example.reshape(-1, example.shape[2])[shown]
    return patches, values, shares / shares.sum(axis=2, keepdims=True)


@pytest.mark.parametrize(("kind", "top"), [(np.uint8, 255), (np.uint16, 65535), (np.float32, 1)])
@given(**GRIDS)
def test_a_blend_is_the_weighted_mean_with_offsets(
    kind, top, shape, stride, halvings, channels, seed
):
    rng, side, stride = np.random.default_rng(seed), PATCH_SIDE << halvings, stride << halvings
    example = rng.uniform(0, top, (side + 5, side + 8, channels)).astype(kind)
    places, weights = random_patches(rng, example, shape, stride, side)
    offsets = rng.normal(0, top / 5, (*weights.shape, channels)).astype(np.float32)
    limits = (top // 5, top - top // 5)
    patches, values, shares = layers_over(example, places, weights, side, stride, shape)
    sums = ((values + offsets.reshape(-1, channels)[patches]) * shares[..., None]).sum(axis=2)
    out = drawn(example, places, weights, offsets, side, stride, limits, shape)
    assert np.abs(out - sums.clip(*limits)).max() <= 0.5 * (top > 1) + 2e-6 * top


@given(**GRIDS)
def test_without_offsets_a_pixel_takes_the_commonest_value(shape, stride, halvings, channels, seed):
    rng, side, stride = np.random.default_rng(seed), PATCH_SIDE << halvings, stride << halvings
    example = rng.integers(0, 2, (side + 5, side + 8, channels), np.uint8) * np.uint8(200)
    places, weights = random_patches(rng, example, shape, stride, side)
    none = np.zeros((*weights.shape, 0), np.float32)
    _, values, shares = layers_over(example, places, weights, side, stride, shape)
    out = drawn(example, places, weights, none, side, stride, (0, 0), shape)
    alike = (values[:, :, :, None] == values[:, :, None]).all(axis=4)
    most = (alike * shares[:, :, None]).sum(axis=3).max(axis=2)
    support = ((values == out[:, :, None]).all(axis=3) * shares).sum(axis=2)
    assert (support >= most - 1e-5).all()


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("offset", [None, 0, 3])
@given(**GRIDS)
def test_within_one_piece_the_example_is_copied_exactly(
    kind, offset, shape, stride, halvings, channels, seed
):
    rng, side, stride = np.random.default_rng(seed), PATCH_SIDE << halvings, stride << halvings
    shape = (shape[0] + side, shape[1] + side)
    example = rng.integers(0, 250, (shape[0] + side + 1, shape[1] + side + 2, channels)).astype(
        kind
    )
    places, weights = random_patches(rng, example, shape, stride, side)
    places[:] = np.dstack([*np.indices(weights.shape)]) * stride + (1, 2)
    offsets = np.full((*weights.shape, 0 if offset is None else channels), offset or 0, np.float32)
    out = drawn(example, places, weights, offsets, side, stride, (0, 255), shape)
    expected = example[1:, 2:][: shape[0], : shape[1]] + (offset or 0)
    assert np.array_equal(out[side:, side:], expected[side:, side:])
