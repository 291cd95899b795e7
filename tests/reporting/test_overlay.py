import numpy as np
import pytest

from bglamtool import InputError
from bglamtool.reporting.overlay import label_overlay


def test_each_class_has_its_own_tint():
    labels = np.indices((20, 48))[1] // 4
    picture = label_overlay(np.zeros((20, 48), "u1"), labels, "abcdefghijkl")
    assert len(np.unique(picture[5, 2:48:4], axis=0)) == 12
    assert picture.shape[1] > 48


@pytest.mark.parametrize(
    ("labels", "cause"), [(np.full((16, 16), 2), "no name"), (np.zeros((9, 9), int), "same size")]
)
def test_refuses_labels_that_do_not_fit(labels, cause):
    with pytest.raises(InputError, match=cause):
        label_overlay(np.zeros((16, 16)), labels, "ab")
