import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from bglamtool.aura.counting import BOUNDARIES
from bglamtool.aura.sets import aura_measure, aura_set
from bglamtool.core.errors import InputError

sets = arrays(bool, (5, 6))
neighbourhoods = st.lists(st.tuples(st.integers(-2, 2), st.integers(-2, 2)), min_size=1)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@given(data=st.data(), shape=array_shapes(min_dims=2, max_dims=3, max_side=5))
def test_sets_and_measures_follow_their_definitions(boundary, data, shape):
    a, b = data.draw(arrays(bool, shape)), data.draw(arrays(bool, shape))
    offset = st.tuples(*[st.integers(-1, 1) | st.integers(-7, 7)] * len(shape))
    offsets = data.draw(st.lists(offset, min_size=1, max_size=5))
    neighbours = [site + step for site in np.argwhere(a) for step in set(offsets)]
    if boundary == "wrap":
        neighbours = [site % shape for site in neighbours]
    members = set(map(tuple, np.argwhere(b)))
    met = [site for site in map(tuple, neighbours) if site in members]
    assert set(map(tuple, np.argwhere(aura_set(a, b, offsets, boundary=boundary)))) == set(met)
    assert aura_measure(a, b, offsets, boundary=boundary) == len(met)


@given(sets, sets, sets, neighbourhoods)
def test_the_aura_of_a_union_is_the_union_of_the_auras(a, b, c, offsets):
    apart = aura_set(a, c, offsets) | aura_set(b, c, offsets)
    assert np.array_equal(aura_set(a | b, c, offsets), apart)


@given(sets, sets, sets, neighbourhoods)
def test_measures_obey_inclusion_and_exclusion(a, b, c, offsets):
    def measure(of):
        return aura_measure(of, c, offsets)

    assert measure(a | b) == measure(a) + measure(b) - measure(a & b)
    assert measure(a) >= aura_set(a, c, offsets).sum()


@pytest.mark.parametrize("function", [aura_set, aura_measure])
@pytest.mark.parametrize(
    ("a", "boundary", "message"),
    [([1, 0], "wrap", "set a"), ([[1]], "wrap", "set b is 2x1"), ([[1, 0]], "x", "boundary")],
)
def test_refusals(function, a, boundary, message):
    with pytest.raises(InputError, match=message):
        function(a, [[0, 1]], [(0, 1)], boundary=boundary)
