import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from bglamtool.evaluation import verdict
from bglamtool.evaluation.reference import reference_of
from bglamtool.evaluation.verdict import evaluate

Y, X = np.mgrid[:600, :600]
DRAWINGS = {
    name: marks * np.uint8(255)
    for name, marks in {
        "stripes": X % 8 >= 5,
        "checker": (X // 8 + Y // 8) % 2 == 1,
        "grid": (X % 16 == 0) | (Y % 16 == 0),
        "dots": (X % 16 - 8) ** 2 + (Y % 16 - 8) ** 2 < 16,
        "points": (X % 8 == 0) & (Y % 8 == 0),
    }.items()
}
DRAWINGS["colours"] = np.uint8([(200, 30, 30), (20, 90, 220)])[DRAWINGS["checker"] // 255]


@pytest.fixture(scope="module", params=DRAWINGS)
def drawn(request):
    drawing = DRAWINGS[request.param]
    return drawing, reference_of(drawing[:128, :128])


def test_accepts_a_lattice_tiled_or_shifted(drawn):
    drawing, reference = drawn
    assert evaluate(reference, drawing[:256, :256]).verdict == "success"
    for shift in range(1, 5):
        shifted = np.roll(drawing[:128, :128], (shift, shift), (0, 1))
        assert evaluate(reference, shifted).verdict == "success"


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.integers(0, 31), st.integers(0, 31), st.integers(80, 200), st.integers(80, 200))
def test_accepts_any_crop_of_a_lattice(drawn, top, left, rows, columns):
    drawing, reference = drawn
    assert evaluate(reference, drawing[top:, left:][:rows, :columns]).verdict == "success"


def test_accepts_a_lattice_that_is_measured_in_tiles():
    small, large = DRAWINGS["grid"][:128, :128], DRAWINGS["grid"][1:, 3:]
    assert evaluate(small, large).verdict == evaluate(large, small).verdict == "success"


def test_rejects_a_shuffled_lattice(drawn):
    drawing, reference = drawn
    example = drawing[:128, :128]
    shuffled = np.random.default_rng(0).permutation(example.reshape(128 * 128, -1))
    assert evaluate(reference, shuffled.reshape(example.shape)).verdict == "failure"


@pytest.mark.parametrize("period", [2, 8])
def test_rejects_turned_stripes(period):
    stripes = X[:128, :128] % period >= period * 5 // 8
    assert evaluate(stripes, stripes.T).verdict == "failure"


def test_rejects_another_lattice(drawn):
    drawing, reference = drawn
    for other in DRAWINGS.values():
        assert other is drawing or evaluate(reference, other[:128, :128]).verdict == "failure"


def test_a_success_is_measured_once(monkeypatch, example, sibling):
    monkeypatch.delattr(verdict, "realigned")
    assert evaluate(example, sibling).verdict == "success"


def test_lone_pixels_of_a_large_output_are_judged():
    output = np.zeros((601, 601, 2), np.uint8)
    output[0, -1] = output[-1, :2] = 255
    assert evaluate(np.zeros((16, 16), np.uint8), output).verdict == "failure"
