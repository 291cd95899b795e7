import numpy as np

from bglamtool.classification.scoring import Score
from bglamtool.reporting.confusion import plot_confusion
from bglamtool.reporting.plots import save_plot


def axes_of(names, confusion):
    return plot_confusion(Score(0.9, None, (0.9,), dict.fromkeys(names, 1.0), confusion)).axes[0]


def test_rows_are_true_classes_and_one_mistake_in_a_thousand_is_red(tmp_path):
    axes = axes_of([r"$\x$", "石\n"], np.array([[999, 1], [0, 5]]))
    cells = {text.get_position(): text.get_text() for text in axes.texts}
    assert cells == {(0, 0): "999", (1, 0): "1", (1, 1): "5"}
    colours = axes.images[0].get_array()
    assert colours[0, 1, 0] - colours[0, 1, 2] > 0.2
    assert colours[1, 0].min() == 1
    save_plot(tmp_path / "odd names.png", axes.figure)


def test_each_of_many_classes_is_named():
    names = [f"D{number}" for number in range(40)]
    axes = axes_of(names, np.eye(40, dtype=int))
    assert [label.get_text() for label in axes.get_yticklabels()] == names
    assert not axes.texts
