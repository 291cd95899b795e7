"""Large examples are matched at a smaller size, and drawn at their own."""

import numpy as np
import pytest
from scipy import ndimage

from bglamtool import Material, extend, inpaint, make_tileable, synthesize
from bglamtool.synthesis.aura import image, shrinking

SHAPE, SIZE = (203, 197), (131, 157)


@pytest.fixture(autouse=True, params=[1, 2])
def halvings(request, monkeypatch):
    found = []

    def spared(examples):
        pixels = sum(example.used.size for example in examples)
        monkeypatch.setattr(shrinking, "_MOST_MATCHED_PIXELS", 1.1 * pixels / 4**request.param)
        found.append(shrinking.spared_halvings(examples))
        return found[-1]

    monkeypatch.setattr(image, "spared_halvings", spared)
    yield
    assert found
    assert min(found) > 0


def texture(seed=0, shape=SHAPE):
    """From 0 to 1, with a grain that shrinking loses."""
    rng = np.random.default_rng(seed)
    blobs = ndimage.gaussian_filter(rng.normal(size=(*shape, 3)), (3, 3, 0))
    return (0.5 + 0.1 * blobs / blobs.std() + rng.normal(0, 0.05, blobs.shape)).clip(0, 1)


def as_bytes(values):
    return (values * 255).astype(np.uint8)


def grain(values):
    return np.abs(np.diff(values.astype(float), axis=1)).mean()


@pytest.mark.parametrize(
    ("kind", "low", "span"),
    [("u1", 0, 255), ("u2", 0, 65535), ("i2", -900, 2000), ("f4", -3, 5), ("f8", 1e9, 1)],
)
def test_type_range_and_grain_are_kept(kind, low, span):
    example = (low + span * texture()).astype(kind)
    output = synthesize(example, SIZE)
    assert (output.shape, output.dtype) == ((*SIZE, 3), example.dtype)
    assert example.min() <= output.min() < output.max() <= example.max()
    assert abs(output.mean() - example.mean()) < 0.03 * span
    assert 0.75 < grain(output) / grain(example) < 1.1


@pytest.mark.parametrize("size", [(1, 1), (3, 70), (33, 9)])
def test_tiny_outputs(size):
    assert synthesize(as_bytes(texture()), size).shape == (*size, 3)


@pytest.mark.parametrize(("kind", "barred"), [("u1", 255), ("f4", -3e38)])
def test_masked_pixels_never_show(kind, barred):
    example, mask = (100 * texture()).astype(kind), np.ones(SHAPE, bool)
    mask[91:110, 33:58] = mask[:3] = False
    example[~mask] = barred
    output = synthesize(example, SIZE, mask=mask)
    assert 0 <= output.min() < output.max() <= 100
    assert 0.75 < grain(output) / grain(example[120:]) < 1.1


def test_a_mix_shows_both_examples_and_nothing_between_them():
    dark, light = as_bytes(0.2 + texture() / 4), as_bytes(0.7 + texture(1, (190, 231)) / 4)
    output = synthesize([dark, light], SIZE)
    assert output.min() >= dark.min()
    assert 0.2 < (output > 150).mean() < 0.8


def test_maps_stay_in_register_and_labels_crisp():
    colour = as_bytes(texture())
    ids = np.array([3, 40, 900], np.uint16)[np.digitize(colour[..., 0], [115, 140])]
    maps = {"height": colour[..., 1] / np.float32(255), "id": ids, "flat": np.full(SHAPE, 0.5)}
    made = synthesize(Material(colour, maps), SIZE)
    assert np.corrcoef(made.maps["height"].ravel(), made.colour[..., 1].ravel())[0, 1] > 0.98
    assert set(np.unique(made.maps["id"])) == {3, 40, 900}
    assert (made.maps["flat"] == 0.5).all()


def test_labels_keep_their_values_and_shares():
    labels = np.array([0, 7, 200], np.uint8)[np.digitize(texture()[..., 0], [0.45, 0.6])]
    output = synthesize(labels, SIZE)
    assert set(np.unique(output)) == {0, 7, 200}
    assert abs((output == 7).mean() - (labels == 7).mean()) < 0.1


def test_a_guide_is_followed():
    guide = np.zeros(SIZE, np.uint8)
    guide[:, 80:] = 255
    output = synthesize(as_bytes(texture()[..., 0]), guide=guide)
    assert output[:, 80:].mean() > output[:, :80].mean() + 15


def test_kept_pixels_stay_and_new_ones_have_grain():
    example, hole = as_bytes(texture()), np.zeros(SHAPE, bool)
    hole[71:112, 150:] = True
    filled = inpaint(np.where(hole[..., None], np.uint8(0), example), hole)
    assert np.array_equal(filled[~hole], example[~hole])
    assert abs(filled[hole].mean() - example.mean()) < 15
    assert 0.7 < grain(filled[71:112, 150:]) / grain(example) < 1.1
    assert np.array_equal(extend(example, (221, 219))[9:-9, 11:-11], example)
    assert np.array_equal(make_tileable(example, 13)[13:-13, 13:-13], example[13:-13, 13:-13])


def test_threads_do_not_change_the_bytes():
    one, three = (synthesize(as_bytes(texture()), (1101, 45), threads=n) for n in (1, 3))
    assert np.array_equal(one, three)
