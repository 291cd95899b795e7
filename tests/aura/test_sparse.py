import numpy as np
from hypothesis import given, strategies as st

from bglamtool.aura.counting import count_bglams
from bglamtool.aura.offsets import window_offsets
from bglamtool.aura.partition import partition_pixels
from bglamtool.aura.sparse import CHILD_OFFSETS, count_sparse

seeds, sides = st.integers(0, 2**32), st.integers(2, 14)


def random_partition(rng, shape, largest=4):
    used = rng.random(shape) < 0.9
    used[0, 0] = True
    return partition_pixels(rng.random((*shape, 3), np.float32), used, largest, 0.15), used


def dense(matrices, rows, columns):
    out = np.zeros((len(matrices.offsets), rows, columns))
    row, link, column, count = matrices.entries()
    out[link, row, column] = count
    return out


@given(seeds, sides, sides, st.integers(1, 9))
def test_a_partition_holds_each_used_pixel_once_in_a_small_label(seed, rows, columns, largest):
    partition, used = random_partition(np.random.default_rng(seed), (rows, columns), largest)
    assert np.array_equal(partition.labels >= 0, used)
    assert sorted(partition.members) == list(np.flatnonzero(used))
    sizes = np.bincount(partition.labels[used])
    assert np.array_equal(sizes, np.diff(partition.starts))
    assert 1 <= sizes.min() <= sizes.max() <= largest


def test_a_partition_of_one_feature_splits_at_the_mean_like_the_plain_rule():
    def plain(values):
        if len(values) <= 3:
            return [tuple(sorted(values))]
        return plain(values[values <= values.mean()]) + plain(values[values > values.mean()])

    gray = np.random.default_rng(1).random((6, 7, 1), np.float32)
    labels = partition_pixels(gray, np.ones((6, 7), bool), 3, 0).labels
    found = [tuple(sorted(gray[labels == i, 0])) for i in range(labels.max() + 1)]
    assert found == plain(gray.ravel())


def test_equal_pixels_share_one_label():
    flat = np.full((30, 30, 3), 0.3, np.float32)
    assert len(partition_pixels(flat, np.ones((30, 30), bool), 4, 0.5)) == 1


@given(seeds, sides, sides, st.sampled_from([3, 5]))
def test_sparse_matrices_equal_the_dense_count(seed, rows, columns, window):
    partition, used = random_partition(np.random.default_rng(seed), (rows, columns))
    offsets, count = window_offsets(window), len(partition)
    sparse = count_sparse(partition, partition, used.astype(np.float32), offsets)
    expected = count_bglams(partition.labels.clip(0), offsets, count, mask=used)
    assert np.array_equal(dense(sparse, count, count), expected)
    assert len(sparse.columns) == np.count_nonzero(expected)


@given(seeds, sides, sides)
def test_matrices_between_scales_equal_a_plain_count(seed, rows, columns):
    rng = np.random.default_rng(seed)
    fine, used = random_partition(rng, (2 * rows, 2 * columns))
    coarse, parents = random_partition(rng, (rows, columns))
    expected = np.zeros((16, len(coarse), len(fine)))
    for y, x in np.argwhere(parents):
        for k, (row, column) in enumerate(CHILD_OFFSETS + (2 * y, 2 * x)):  # noqa: RUF005
            if 0 <= row < 2 * rows and 0 <= column < 2 * columns and used[row, column]:
                expected[k, coarse.labels[y, x], fine.labels[row, column]] += 1
    found = count_sparse(coarse, fine, np.ones(used.shape, np.float32), CHILD_OFFSETS, 2)
    assert np.array_equal(dense(found, len(coarse), len(fine)), expected)


@given(seeds)
def test_a_surround_is_the_mean_colour_of_its_row(seed):
    rng = np.random.default_rng(seed)
    partition, used = random_partition(rng, (9, 8))
    sparse = count_sparse(partition, partition, used.astype(np.float32), window_offsets(3))
    packed = rng.integers(0, 256, (len(partition), 4), np.uint8)
    counts = dense(sparse, len(partition), len(partition))
    totals = counts.sum(axis=2, keepdims=True)
    means = np.where(totals > 0, counts @ packed / np.maximum(totals, 1), packed)
    assert np.array_equal(sparse.mean_surrounds(packed), np.floor(means + 0.5).swapaxes(0, 1))
