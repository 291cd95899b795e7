import numpy as np
import pytest

from bglamtool import InputError
from bglamtool.reporting.contact_sheet import contact_sheet


def test_shows_every_image_in_full():
    red, gray = np.full((30, 90, 3), (200, 0, 0), "u1"), np.full((99, 20), 0.25)
    sheet = contact_sheet({"one": [red], "many": [gray] * 20, "two": [red] * 2})
    assert (sheet == (200, 0, 0)).all(axis=2).sum() == 3 * 64 * 64
    assert (sheet == 64).all(axis=2).sum() == 20 * 64 * 64


def test_refuses_no_groups():
    with pytest.raises(InputError, match="no groups"):
        contact_sheet({})
