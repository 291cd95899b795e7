"""The kernel that pastes pieces, against its cost written plainly."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import bglamtool
from bglamtool._kernels.pasting import Paster
from bglamtool.synthesis.aura import collage

PARTS, BALANCE = 5, 300.0


class Scene:
    """A random example, and an output of random blocks of it."""

    def __init__(self, seed, inner=(20, 23), shape=(31, 36), radii=(7, 9), guides=2, gaps=True):
        rng, (down, right) = np.random.default_rng(seed), np.add(radii, 2).tolist()
        used = rng.random(inner) > 0.05 * gaps
        used[0, 0] = True
        padded = np.pad(used, [(down, down), (right, right)])
        line, allowed = padded.shape[1], padded.ravel()
        descriptors = rng.integers(0, 8, (allowed.size, 8), np.uint8).view(np.uint64)[:, 0]
        self.example = collage._Example(
            descriptors,
            np.where(allowed, np.arange(allowed.size) // 7 % PARTS, -1).astype(np.int32),
            rng.normal(0, 5, (allowed.size, guides)).astype(np.float32),
            np.full(PARTS, 1 / PARTS),
            rng.uniform(1, 5, PARTS).astype(np.float32),
            inner,
            line,
            down * line + right,
            10.0,
            1e6,
        )
        ys, xs = np.indices(shape)
        starts = rng.choice(np.flatnonzero(allowed), shape)[ys // 4, xs // 4]
        places = starts + ys % 4 * line + xs % 4
        places = np.where(allowed[places], places, starts).astype(np.int32)
        kept = (rng.random(shape) < 0.15 * gaps)[ys // 3, xs // 5]
        shown, places[kept] = descriptors[places], 0
        wanted = rng.normal(0, 5, (*shape, guides)).astype(np.float32)
        self.output = collage._Output(places, shown, kept.view(np.uint8), wanted)
        self.window = collage._window(*radii)

    def excess(self, top, rows):
        places = self.output.free_places(top, rows)
        return np.bincount(self.example.parts[places], minlength=PARTS) - len(places) / PARTS

    def paster(self, top=0, rows=None):
        rows = rows or len(self.output.places)
        excess = self.excess(top, rows).astype(np.float32)
        return Paster(self.example, self.output, top, rows, excess, self.window)

    def improve(self, leeway=0, top=0, rows=None):
        return self.paster(top, rows).improve(self.window, 8, 3, 4, BALANCE, leeway, 1)

    def seams(self):
        def squared(first, places):
            pair = np.stack([first, self.example.descriptors[places]])
            own, other = pair[..., None].view(np.uint8).astype(float)
            return np.abs(own - other).sum(axis=2) ** 2

        (places, shown, kept, _), total = self.output, 0
        for axis, step in enumerate((self.example.line, 1)):
            next_places, next_shown, next_kept = (np.roll(x, -1, axis) for x in self.output[:3])
            gaps = squared(shown, next_places - step) * (1 - next_kept)
            gaps += squared(next_shown, places + step) * (1 - kept)
            costs = self.example.least_seam + gaps * (1 + kept + next_kept)
            total += costs[(places + step != next_places) & (kept & next_kept == 0)].sum()
        return total

    def energy(self, top=0, rows=None):
        (places, _, kept, wanted), rows = self.output, rows or len(self.output.places)
        astray = np.square(self.example.guides[places] - wanted)[kept == 0].sum(dtype=float)
        uneven = self.example.stiffness @ self.excess(top, rows) ** 2
        return self.seams() + astray + BALANCE * uneven / max(1, self.output.free_pixels(top, rows))


@st.composite
def scenes(draw):
    shape = draw(st.tuples(st.integers(12, 40), st.integers(12, 40)))
    radii = [draw(st.just(side // 2 - 2) | st.integers(3, side // 2 - 2)) for side in shape]
    inner = draw(st.tuples(st.integers(1, 30), st.integers(1, 30)))
    seed, guides = draw(st.integers(0, 1000)), draw(st.integers(0, 3))
    return Scene(seed, inner, shape, radii, guides, draw(st.booleans()))


@given(scenes(), st.sampled_from([0, 1e5]))
def test_the_change_returned_is_that_of_the_energy(scene, leeway):
    before = scene.energy()
    change = scene.improve(leeway)
    assert scene.energy() - before == pytest.approx(change, abs=1e-5 * before)
    assert leeway or change <= 0
    assert scene.paster().seam_cost() == pytest.approx(scene.seams())


@given(scenes())
def test_kept_pixels_stay_and_barred_places_are_never_shown(scene):
    places, shown, kept, _ = scene.output
    before, free = shown.copy(), kept == 0
    scene.improve(1e5)
    assert not places[~free].any()
    assert np.array_equal(shown[~free], before[~free])
    assert (scene.example.parts[places[free]] >= 0).all()
    assert np.array_equal(shown[free], scene.example.descriptors[places[free]])


def test_pasting_lowers_the_energy_alike_without_vector_instructions(monkeypatch):
    fast, plain = Scene(0), Scene(0)
    change = fast.improve()
    monkeypatch.setenv("BGLAMTOOL_VECTORS", "0")
    assert plain.improve() == change < 0
    assert np.array_equal(fast.output.places, plain.output.places)


@pytest.mark.parametrize("top", [0, 17, 50, 75])
def test_a_band_neither_writes_nor_heeds_other_rows(top):
    scene, other = (Scene(0, shape=(70, 30)) for _ in range(2))
    outside = (np.arange(70) - top) % 70 >= 26
    other.output.places[outside], other.output.shown[outside] = other.example.first, 0
    places, before = scene.output.places.copy(), scene.energy(top, 26)
    change = scene.improve(0, top, 26)
    assert other.improve(0, top, 26) == change < 0
    assert scene.energy(top, 26) - before == pytest.approx(change, rel=1e-4)
    assert scene.paster(top, 26).seam_cost() == other.paster(top, 26).seam_cost()
    assert np.array_equal(scene.output.places[outside], places[outside])
    assert np.array_equal(scene.output.places[~outside], other.output.places[~outside])


def test_an_output_that_is_all_kept_stays():
    scene = Scene(0)
    scene.output.kept[:] = 1
    assert scene.improve(1e5) == 0


def test_several_bands_give_the_same_bytes_at_any_number_of_threads(samples, monkeypatch):
    tops, example = [], bglamtool.read_image(samples / "pebbles.png")[:48, :48]
    monkeypatch.setattr(collage, "Paster", lambda *given: tops.append(given[2]) or Paster(*given))
    one = bglamtool.synthesize(example, (901, 70), threads=1)
    assert len(tops) >= 3 * len(collage._LAPS)
    assert np.array_equal(bglamtool.synthesize(example, (901, 70), threads=3), one)


@pytest.mark.parametrize("corners", [[(37, 41)], [(2, 3), (70, 61)]])
def test_pieces_are_found_in_the_few_places_that_a_mask_leaves(corners):
    scene, used = Scene(0, inner=(90, 90), gaps=False), np.zeros((108, 112), bool)
    for top, left in corners:
        used[9 + top :, 11 + left :][:13, :14] = True
    places, shown = scene.output[:2]
    scene.example.parts[~used.ravel()] = -1
    places[:] = np.random.default_rng(0).choice(np.flatnonzero(used), places.shape)
    shown[:] = scene.example.descriptors[places]
    before = scene.energy()
    change = scene.improve()
    assert change < 0
    assert scene.energy() - before == pytest.approx(change, rel=1e-4)
    assert used.ravel()[places].all()
