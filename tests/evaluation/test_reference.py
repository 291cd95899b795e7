import io

import numpy as np
import pytest

from bglamtool.core.errors import InputError
from bglamtool.evaluation.reference import Reference, reference_of
from bglamtool.evaluation.verdict import compare, evaluate


@pytest.fixture(scope="module")
def arrays(example):
    return reference_of(example, levels=6, window=7).to_arrays()


def test_a_stored_reference_judges_as_its_example_does(arrays, example, sibling):
    file = io.BytesIO()
    np.savez(file, **arrays)
    file.seek(0)
    reference = Reference.from_arrays(dict(np.load(file, allow_pickle=False)))
    assert (reference.levels, reference.window) == (6, 7)
    assert compare(reference, sibling) == evaluate(
        example, sibling, levels=6, window=7, flaws=False
    )
    assert evaluate(reference, example).score == 0


def test_its_size_does_not_depend_on_the_example(arrays, example):
    small = reference_of(example[:9, :9, 0], levels=6, window=7).to_arrays()
    assert {name: a.shape for name, a in small.items()} == {n: a.shape for n, a in arrays.items()}


@pytest.mark.parametrize(
    "damage",
    [
        lambda array: None,
        lambda array: array[None],
        lambda array: array.astype(str),
        lambda array: array * np.nan,
        lambda array: np.full_like(array, -(10**9)),
    ],
    ids=["missing", "shape", "type", "nan", "range"],
)
def test_any_damaged_array_is_refused_by_name(arrays, damage):
    for name, array in arrays.items():
        damaged = {n: a for n, a in (arrays | {name: damage(array)}).items() if a is not None}
        with pytest.raises(InputError, match=f"'{name}' is missing or damaged"):
            Reference.from_arrays(damaged)


@pytest.mark.parametrize("shape", [(0, 6, 6), (15, 6, 6), (9, 6, 6), (8, 1, 1), (8, 6, 5)])
def test_counts_of_no_window_are_refused(arrays, shape):
    with pytest.raises(InputError, match="counts"):
        Reference.from_arrays(arrays | {"counts": np.ones(shape, int)})


def test_a_newer_version_is_refused(arrays):
    with pytest.raises(InputError, match="upgrade"):
        Reference.from_arrays(arrays | {"version": np.array(2)})
