import numpy as np
import pytest

from bglamtool.core.errors import InputError
from bglamtool.core.meshes import Mesh
from bglamtool.imaging.tones import screen_colours
from bglamtool.reporting.solid import lighting, shapes
from bglamtool.reporting.solid.carving import render

GRAY = np.full((8, 8, 8), 180, np.uint8)
NOISE = np.random.default_rng(0).integers(0, 256, (16, 16, 16, 3), np.uint8)
CUT_OUT = {"background": "transparent", "shadow": False, "size": 48}


@pytest.fixture(autouse=True)
def _fewer_lights(monkeypatch):
    monkeypatch.setattr(lighting, "_KEYS", 4)
    monkeypatch.setattr(lighting, "_DOME", 16)


@pytest.mark.parametrize(
    ("view", "quarter"),
    [((0, 0), (0, 1)), ((90, 0), (0, 0)), ((0, 90), (1, 1)), ((180, 0), None)],
)
def test_a_marked_corner_is_seen_where_it_belongs(view, quarter):
    volume = np.full((8, 8, 8, 3), 128, np.uint8)
    volume[:2, :2, -2:] = 255, 0, 0
    picture = render(volume, view=view, size=48).astype(int)
    red = np.argwhere(picture[..., 0] > picture[..., 1] + 50)
    assert {tuple(place // 24) for place in red} == ({quarter} if quarter else set())


def test_a_sphere_is_a_smooth_disc_that_is_lit_from_the_upper_left():
    picture = render(GRAY, "sphere", **CUT_OUT)
    alpha = picture[..., 3] / 255
    assert alpha.sum() == pytest.approx(np.pi * (0.78 * 24) ** 2, rel=0.01)
    assert len(np.unique(alpha)) > 6
    assert picture[14, 15, 0] > picture[32, 33, 0] + 30


def test_a_torus_has_a_hole():
    alpha = render(GRAY, "torus", view=(0, 90), **CUT_OUT)[23, :, 3]
    assert alpha[[1, 10, 24, 37]].tolist() == [0, 255, 0, 255]


def test_a_cut_cube_shows_the_inside_from_any_side():
    volume = np.zeros((9, 9, 9, 3), np.uint8)
    volume[1:-1, 1:-1, 1:-1, 0] = 255
    for shape, view, shows in [("cube", (35, 25), 0), ("cut", (35, 25), 1), ("cut", (215, -25), 1)]:
        picture = render(volume, shape, view=view, size=48).astype(int)
        assert (picture[..., 0] > picture[..., 1] + 50).any() == shows


def test_the_shadow_lies_below_and_leaves_the_border_clear():
    picture = render(GRAY, size=64, background="white")
    darker = (picture < render(GRAY, size=64, background="white", shadow=False)).any(axis=2)
    assert darker[32:].sum() > 100
    assert not darker[:8].any()
    assert picture[[0, -1]].min() == picture[:, [0, -1]].min() == 255


def test_span_repeats_the_volume():
    tiled = np.tile(NOISE, (2, 2, 2, 1))
    np.testing.assert_array_equal(render(NOISE, span=32, size=48), render(tiled, size=48))


def test_voxels_finer_than_pixels_blend_as_light():
    checks = np.indices((8, 8, 8)).sum(axis=0) % 2
    half_the_light = np.full((8, 8, 8), 188, np.uint8)
    fine, even = (render(volume, span=777, size=48) for volume in (checks, half_the_light))
    assert np.abs(fine.astype(int) - even).max() <= 1


def test_a_mesh_looks_the_same_however_it_is_placed_wound_or_joined():
    ball = shapes.sphere()
    faces = ball.faces.copy()
    faces[::2] = faces[::2, ::-1]
    loose = Mesh(
        ball.vertices[faces].reshape(-1, 3) * 50 + 900, np.arange(faces.size).reshape(-1, 3)
    )
    apart = render(NOISE, loose, size=48).astype(int) - render(NOISE, "sphere", size=48)
    assert np.abs(apart).mean() < 0.1


def test_any_number_of_threads_gives_the_same_bytes():
    one, seven = (render(NOISE, "cut", size=(99, 70), threads=n) for n in (1, 7))
    np.testing.assert_array_equal(one, seven)


@pytest.mark.parametrize("sides", [(1, 1, 1), (1, 9, 2), (300, 1, 1)])
@pytest.mark.parametrize("size", [1, (3, 40)])
def test_thin_volumes_and_pictures_work(sides, size):
    assert render(np.ones(sides), "cut", size=size, view=(0, 0)).dtype == np.uint8


@pytest.mark.parametrize(
    ("values", "grays"),
    [
        (np.uint8([0, 1, 2]), [0, 128, 255]),
        (np.uint8([40, 200]), [40, 200]),
        (np.array([False, True]), [0, 255]),
        (np.int64([-5, 0, 900]), [0, 128, 255]),
    ],
)
def test_labels_can_be_told_apart(values, grays):
    colours, are_labels = screen_colours(values.reshape(-1, 1, 1, 1))
    assert (colours.ravel().tolist(), are_labels) == (grays, True)


@pytest.mark.parametrize(
    ("dtype", "low", "high"), [("u1", 0, 20), ("u2", 0, 4095), ("f2", 0, 1), ("f8", -1e3, 3e3)]
)
def test_any_depth_spans_the_grays(dtype, low, high):
    colours, _ = screen_colours(np.linspace(low, high, 20).astype(dtype).reshape(-1, 1, 1, 1))
    assert (colours.min(), colours.max()) == (0, 255)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shape": "cone"}, "shape"),
        ({"shape": Mesh(np.eye(3), np.eye(3))}, "integers for the faces"),
        ({"size": 9000}, "size"),
        ({"view": (0, 91)}, "view"),
        ({"view": 3}, "view"),
        ({"span": 1}, "span"),
        ({"background": "plaid"}, "background"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        render(GRAY, **options)
