import numpy as np
import pytest

from bglamtool.aura.matrices import AuraMatrices, analyze
from bglamtool.core.errors import InputError
from bglamtool.io.images import read_image
from bglamtool.reporting.matrix_plot import plot_matrices
from bglamtool.reporting.plots import save_plot

NOISE = np.random.default_rng(0).integers(0, 256, (30, 70, 4), np.uint8)


def test_each_count_is_written_at_its_offset_row_and_column():
    matrices = AuraMatrices(np.array([(-1, 0), (0, 1)]), np.arange(8).reshape(2, 2, 2))
    axes = plot_matrices(matrices, NOISE).axes[0]
    x, y = np.transpose([text.get_position() for text in axes.texts])
    assert [text.get_text() for text in axes.texts] == list("01234567")
    assert np.unique(x, return_inverse=True)[1].tolist() == [0, 1, 0, 1, 2, 3, 2, 3]
    assert np.unique(y, return_inverse=True)[1].tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    assert axes.yaxis_inverted()
    mosaic, picture = axes.images
    brightness = mosaic.get_array()[y.astype(int), x.astype(int)].sum(axis=1)
    assert (np.diff(brightness.astype(int)) < 0).all()
    left, right, bottom, top = picture.get_extent()
    assert ((left + right) / 2, (top + bottom) / 2) == (x[:4].mean(), y[4:].mean())


def test_many_levels_are_drawn_without_counts_under_any_title(tmp_path):
    figure = plot_matrices(analyze(NOISE, levels=512, offsets=[(0, 1)]), title=r"石 $\x$")
    assert not figure.axes[0].texts
    save_plot(tmp_path / "plot.png", figure)
    assert read_image(tmp_path / "plot.png").std() > 0


@pytest.mark.parametrize(
    ("offsets", "message"), [([(0, n) for n in range(64)], "span 64"), ([(0, 0, 1)], "volume")]
)
def test_offsets_that_cannot_be_laid_out_are_refused(offsets, message):
    with pytest.raises(InputError, match=message):
        plot_matrices(AuraMatrices(np.array(offsets), np.ones((len(offsets), 2, 2), int)))
