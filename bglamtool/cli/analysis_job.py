"""What `analyze` does with one image."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

from bglamtool.aura.counting import check_matrices_fit
from bglamtool.aura.haralick import haralick
from bglamtool.aura.levels import check_levels, check_range
from bglamtool.aura.matrices import AuraMatrices, analyze
from bglamtool.aura.offsets import as_offsets, window_offsets
from bglamtool.cli.batches import Task
from bglamtool.cli.common import blaming
from bglamtool.core.arrays import Array, as_image
from bglamtool.io.files import PathLike
from bglamtool.io.images import read_image
from bglamtool.io.tables import write_npz
from bglamtool.reporting.summary import summary_record, summary_text

_WINDOW = 5


class Analysis(NamedTuple):
    record: dict[str, object]
    text: str
    has_one_level: bool


class AnalysisJob(NamedTuple):
    levels: int
    window: int | None
    offsets: Sequence[tuple[int, int]] | None
    boundary: str
    value_range: tuple[float, float] | None
    with_text: bool
    mask: Array | None = None
    threads: int = 1

    def checked(self) -> "AnalysisJob":
        """A bad option is refused once, and not blamed on each image."""
        square = window_offsets(self._side)
        steps = square if self.offsets is None else as_offsets(self.offsets, 2)
        check_matrices_fit(len(steps), check_levels(self.levels))
        if self.value_range is not None:
            check_range(self.value_range)
        return self

    @property
    def _side(self) -> int:
        return _WINDOW if self.window is None else self.window

    def run(self, task: Task[Mapping[str, str]]) -> Analysis:
        """The task names the files to save, by their kind."""
        image, saved = read_image(task.source), task.detail
        settings: dict[str, Any] = self._asdict() | {"window": self._side}
        del settings["with_text"]
        with blaming(task):
            matrices = analyze(image, **settings)
        if "model" in saved:
            self._save_model(saved["model"], task.source, image)
        if "plot" in saved:
            _save_plot(saved["plot"], matrices, image, Path(task.source).name)
        if "matrices" in saved:
            write_npz(saved["matrices"], {"offsets": matrices.offsets, "counts": matrices.counts})
        statistics = haralick(matrices)
        record = summary_record(as_image(image), matrices, statistics, self.boundary)
        return Analysis(
            {"image": click.format_filename(task.source)} | record,
            f"{task}: {summary_text(record, matrices, statistics)}" if self.with_text else "",
            matrices.counts.sum(axis=0).diagonal().max() == matrices.counts.sum(),
        )

    def _save_model(self, path: PathLike, source: PathLike, image: Array) -> None:
        from bglamtool.aura.model_file import save_model
        from bglamtool.evaluation.model_building import build_model

        with blaming(source):
            model = build_model(image, mask=self.mask, window=self.window, threads=self.threads)
        save_model(path, model)


def _save_plot(path: PathLike, matrices: AuraMatrices, image: Array, name: str) -> None:
    from bglamtool.reporting.matrix_plot import plot_matrices
    from bglamtool.reporting.plots import save_plot

    title = f"BGLAMs of {click.format_filename(name)}"
    save_plot(path, plot_matrices(matrices, image, title=title))
