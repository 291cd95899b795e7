import numpy as np
from hypothesis import given, strategies as st

from bglamtool._kernels.raster import rasterize
from bglamtool._kernels.shading import CUBIC, LINEAR, MAJORITY, Lights, Paint
from bglamtool.imaging.sections import sample

seeds = st.integers(0, 2**16)


@given(seeds, st.integers(0, 5))
def test_the_nearest_triangle_is_that_of_a_plain_search(seed, top):
    corners = np.random.default_rng(seed).uniform(-6, 18, (5, 3, 3)).astype(np.float32)
    depths, nearest = np.full((9, 11), np.inf, np.float32), np.full((9, 11), -1, np.int32)
    faces = np.arange(15, dtype=np.int32).reshape(5, 3)
    rasterize(corners.reshape(-1, 3), faces, top, depths, nearest)
    y, x = np.indices((9, 11)).reshape(2, -1)
    expected = []
    for triangle in corners:
        shares = np.linalg.solve([*triangle.T[:2], np.ones(3)], [x, y + top, np.ones(99)])
        expected.append(np.where(shares.min(axis=0) >= 0, triangle[:, 2] @ shares, np.inf))
    np.testing.assert_allclose(depths.ravel(), np.min(expected, axis=0), atol=1e-4)
    covered = np.isfinite(depths.ravel())
    assert (nearest.ravel() == np.where(covered, np.argmin(expected, axis=0), -1)).all()


def painted(voxels, points, kind):
    out = np.empty_like(points)
    Paint(voxels, np.eye(3, 4), np.arange(257, dtype=np.float32), kind, 0).at(points, out)
    return out


def catmull_rom_weights(places, side):
    apart = np.abs(places[:, None] - np.arange(-20 * side, 20 * side))
    near, far = 1.5 * apart**3 - 2.5 * apart**2 + 1, -0.5 * (apart - 1) * (apart - 2) ** 2
    weights = np.select([apart < 1, apart < 2], [near, far])
    return weights.reshape(len(places), -1, side).sum(axis=1)


@given(seeds, st.tuples(*[st.integers(1, 6)] * 3))
def test_the_filters_equal_their_formulas(seed, sides):
    random = np.random.default_rng(seed)
    voxels = random.integers(0, 256, (*sides, 4), np.uint8)
    points = random.uniform(-12, 12, (20, 3)).astype(np.float32)
    linear = sample(voxels, points)[:, :3]
    np.testing.assert_allclose(painted(voxels, points, LINEAR), linear, atol=0.01)
    weights = map(catmull_rom_weights, points.T, sides)
    cubic = np.einsum("pi,pj,pk,ijkc->pc", *weights, voxels[..., :3]).clip(0, 255)
    np.testing.assert_allclose(painted(voxels, points, CUBIC), cubic, atol=0.01)
    labels = voxels[..., :1] % 3
    winners = sample(labels == np.arange(3), points).argmax(axis=1)
    assert (painted(labels.repeat(4, axis=3), points, MAJORITY)[:, 0] == winners).all()


def test_a_light_reaches_all_but_what_lies_behind_its_map():
    overhead = np.array([[[1, 0, 0], [0, 0, 1], [0, 1, 0]]], np.float32)
    roof = np.full((1, 9, 9), np.inf, np.float32)
    roof[..., :5] = -0.5
    points = np.array([[-0.5, 0, 0], [-0.5, 0.6, 0], [0.125, 0, 0], [0.5, 0, 0], [-7, 0, 0]])
    out = np.empty(5, np.float32)
    Lights(overhead, np.float32([2]), roof, 0).on_floor(np.float32(points), out)
    assert out.tolist() == [0, 2, 1, 2, 2]
