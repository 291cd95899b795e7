import pytest

from bglamtool.core.errors import InputError
from bglamtool.evaluation.microstructure import microstructure
from bglamtool.reporting.correlation import plot_correlation


def test_each_phase_has_a_panel_with_the_examples_curve_beside_it():
    volume, example = microstructure([[0, 0, 1, 2, 2]]), microstructure([[0, 2, 2, 2]])
    panels = plot_correlation({"new": volume}, example=example).axes
    assert [len(panel.lines) for panel in panels] == [2, 1, 2]
    curves = [tuple(line.get_ydata()) for line in panels[2].lines]
    assert curves == [volume.phases[2].correlation, example.phases[1].correlation]


def test_nothing_to_plot_is_refused():
    with pytest.raises(InputError, match="nothing to plot"):
        plot_correlation({})
