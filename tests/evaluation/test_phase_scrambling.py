import numpy as np

from bglamtool.evaluation.phase_scrambling import scrambled


def test_keeps_the_values_and_their_correlation_but_not_their_places(example):
    plane = example[..., 0].astype(np.float32)
    (result,) = scrambled(plane[None])

    def correlation(first, second):
        return np.corrcoef(first.ravel(), second.ravel())[0, 1]

    np.testing.assert_array_equal(np.sort(result, axis=None), np.sort(plane, axis=None))
    assert abs(correlation(result[2:], result[:-2]) - correlation(plane[2:], plane[:-2])) < 0.05
    assert abs(correlation(result, plane)) < 0.15


def test_missing_pixels_stay_missing():
    planes = np.arange(99, dtype=np.float32).reshape(1, 9, 11)
    planes[0, 2:4] = np.nan
    assert (np.isnan(scrambled(planes)) == np.isnan(planes)).all()
