import json

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks import damage
from bglamtool import Reference, build_model, compare, evaluate, read_image, write_image
from bglamtool.cli import run
from bglamtool.inspection.seams import LAGS, RUN, step_sums
from bglamtool.reporting.comparison_files import row_of


@pytest.fixture(scope="module")
def whole(discs):
    return discs(0, 192)


@pytest.fixture(scope="module")
def smudged(discs):
    image = discs(1, 192)
    image[20:60, 130:170] = image[20:60, 130:170].mean(axis=(0, 1))
    return image


def holds(flaw, x, y):
    left, top, width, height = flaw.box
    return left <= x < left + width and top <= y < top + height


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(RUN, 50), st.integers(2, 40), st.booleans())
def test_the_kernel_agrees_with_plain_sums(rows, columns, turned):
    plane = np.random.default_rng(rows).random((rows, columns), np.float32)
    starts = np.array([0, rows - RUN])
    terms = [np.abs(np.diff(plane))]
    for lag in LAGS:
        slopes = plane[np.minimum(np.arange(rows) + lag, rows - 1)] - plane
        terms += [np.abs(np.diff(slopes)), np.abs(slopes[:, 1:]) + np.abs(slopes[:, :-1])]
    expected = [[term[start : start + RUN].sum(axis=0) for start in starts] for term in terms]
    found = step_sums(np.asfortranarray(plane) if turned else plane, starts)
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_another_piece_has_no_flaw_and_a_copy_passes(whole, discs):
    other, same = evaluate(whole, discs(1, 192)), evaluate(whole, whole)
    assert (other.verdict, other.flaws, other.tiles) == ("success", (), False)
    assert other.copied < 0.05
    assert (same.score, same.copied) == (0, 1)


def test_a_smudge_is_named_and_placed(whole, smudged):
    result = evaluate(whole, smudged)
    assert result.verdict == "failure"
    assert "a smudge at the top right" in result.reason
    assert holds(result.flaws[0], 150, 40)


def test_a_flaw_is_placed_in_the_whole_of_a_cut_out(whole, smudged):
    output = np.pad(
        np.dstack([smudged, np.full((192, 192), 255, np.uint8)]), [(90, 0)] * 2 + [(0, 0)]
    )
    assert holds(evaluate(whole, output).flaws[0], 240, 130)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_seam_is_placed(whole, axis):
    (flaw, *_) = evaluate(whole, np.roll(whole, 70, axis)).flaws
    assert flaw.kind == "seam"
    assert flaw.box[1 - axis] + flaw.box[3 - axis] // 2 == 70


def test_a_jumble_and_a_foreign_patch_fail(whole):
    random = np.random.default_rng(0)
    noise = random.integers(0, 256, whole.shape, np.uint8)
    assert evaluate(whole, damage.jumbled(whole, random)).flaws[0].kind == "seam"
    assert evaluate(whole, damage.patched(whole, noise, random)).flaws[0].kind == "foreign patch"


def test_a_lattice_that_slips_between_its_dots_fails():
    y, x = np.mgrid[:200, :200]
    dots = ((x % 20 - 10) ** 2 + (y % 20 - 10) ** 2 < 30)[..., None] * np.uint8(200)
    assert evaluate(dots, damage.slipped(dots, (0, 10))).flaws[0].kind == "broken pattern"
    assert evaluate(dots, np.tile(dots, (2, 2, 1))).tiles


def test_the_copied_share_is_found_anywhere(whole, discs):
    output = discs(1, 300)
    output[101:197, 53:245] = whole[96:]
    assert evaluate(whole, output).copied == pytest.approx(0.5, abs=0.05)


def test_a_model_goes_by_statistics_alone(example, smudged):
    stored = evaluate(Reference.from_arrays(build_model(example).reference), smudged)
    assert stored == evaluate(example, smudged, flaws=False)
    assert (stored.flaws, stored.copied, stored.tiles) == ((), None, None)


def test_the_page_marks_flaws(whole, smudged):
    trials = compare(whole, [], others={"smudged": smudged})
    assert 'title="smudge"' in row_of("discs", whole, trials, ["a.png"], False).markup


def test_the_command_draws_flaws(whole, smudged, tmp_path, capsys):
    example, output, drawn = (str(tmp_path / f"{name}.png") for name in "abc")
    write_image(example, whole)
    write_image(output, smudged)
    assert run(["evaluate", example, output, "--flaws", drawn, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["flaws"][0]["kind"] == "smudge"
    changed = (read_image(drawn) != smudged).any(axis=2)
    assert changed[:80, 110:].any()
    assert not changed[100:].any()
