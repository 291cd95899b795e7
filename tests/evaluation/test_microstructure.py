from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st

from bglamtool.core.errors import InputError
from bglamtool.evaluation.microstructure import counterparts, microstructure


def parts_of(member):
    """Face-connected parts, by flooding."""
    left = set(map(tuple, np.argwhere(member).tolist()))
    while left:
        part = [left.pop()]
        for voxel in part:
            for axis, step in product(range(3), (1, -1)):
                beside = (*voxel[:axis], voxel[axis] + step, *voxel[axis + 1 :])
                if beside in left:
                    left.remove(beside)
                    part.append(beside)
        yield np.array(part)


def pairs_of(volume, lag):
    stacks = [np.moveaxis(volume, axis, 0) for axis in range(3)]
    return np.hstack([[stack[:-lag].ravel(), stack[lag:].ravel()] for stack in stacks])


@given(st.integers(0, 2**32), st.tuples(st.integers(1, 5), st.integers(1, 9), st.integers(5, 9)))
def test_statistics_equal_a_plain_count(seed, shape):
    volume = np.random.default_rng(seed).choice([-3, 0, 0, 7], shape)
    found = microstructure(volume, lags=4)
    assert [phase.value for phase in found.phases] == [(value,) for value in np.unique(volume)]
    assert found.interface_density == pytest.approx(np.not_equal(*pairs_of(volume, 1)).mean())
    for phase in found.phases:
        member = volume == phase.value
        shares = [pairs_of(member, lag).all(axis=0).mean() for lag in range(1, 5)]
        assert phase.correlation == pytest.approx([member.mean(), *shares])
        assert phase.fraction == member.mean()
        parts = list(parts_of(member))
        assert phase.connected == max(map(len, parts)) / member.sum()
        reach = np.max([np.ptp(part, axis=0) + 1 for part in parts], axis=0)
        assert set(phase.spans) == {"zyx"[axis] for axis in np.flatnonzero(reach == shape)}


def test_an_image_has_no_connectivity_and_its_transparent_pixels_do_not_count():
    image = np.array([[(1, 255), (1, 255), (2, 255), (9, 0)]] * 2, np.uint8)
    found = microstructure(image)
    first, second = found.phases
    assert (first.value, first.fraction, first.connected) == ((1, 255), 2 / 3, None)
    assert second.correlation == (1 / 3, 1 / 7, 0, 0)
    assert found.interface_density == pytest.approx(2 / 7)


def test_phases_pair_by_rank_or_else_by_value():
    two, scaled, three = (microstructure([row]).phases for row in ([0, 2], [0, 255], [0, 1, 2]))
    assert counterparts(two, scaled) == list(scaled)
    assert counterparts(three, two) == [two[0], None, two[1]]


def test_refusals():
    with pytest.raises(InputError, match="more than 16 distinct values"):
        microstructure(np.arange(18).reshape(3, 6))
    with pytest.raises(InputError, match="lags is 0"):
        microstructure(np.eye(3), lags=0)
