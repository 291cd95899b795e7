import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from bglamtool import evaluate_volume


@pytest.mark.parametrize("coding", [np.uint8, np.bool_, lambda pores: np.uint8(255) * pores])
def test_the_verdict_does_not_depend_on_how_phases_are_numbered(coding):
    field = gaussian_filter(np.random.default_rng(0).normal(size=(24, 64, 64)), 2, mode="wrap")
    pores = field > 0.02
    speckled = pores ^ (np.random.default_rng(1).random(pores.shape) < 0.05)
    for volume, verdict in ((pores, "success"), (speckled, "failure")):
        plain = evaluate_volume(np.uint8(255) * pores[0], np.uint8(255) * volume)
        found = evaluate_volume(np.uint8(pores[0]), coding(volume))
        assert (found.verdict, found.score) == (verdict, plain.score)
