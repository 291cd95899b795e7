"""The job `analyze`: counts the BGLAMs of each image, and reports or saves them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bglamtool.aura.counting import check_matrices_fit
from bglamtool.aura.haralick import haralick
from bglamtool.aura.levels import check_levels, check_range
from bglamtool.aura.matrices import AuraMatrices, analyze as count_matrices
from bglamtool.aura.offsets import as_offsets, window_offsets
from bglamtool.core.arrays import Array, as_image, texture_mask
from bglamtool.core.errors import InputError, blaming, check_choice
from bglamtool.core.luminance import luminance
from bglamtool.core.memory import check_memory_for
from bglamtool.core.notices import note, warn
from bglamtool.core.raster import Raster
from bglamtool.imaging import tones
from bglamtool.io.files import PathLike, check_outputs, printable
from bglamtool.io.folders import each_image
from bglamtool.io.output_names import named_images
from bglamtool.io.reading import Reading
from bglamtool.io.tables import optional_csv, write_npz
from bglamtool.jobs.batch import Batch, Task, is_one_file
from bglamtool.reporting.summary import summary_record, summary_text

_WINDOW = 5
# With fewer pairs at an offset, the statistics are mostly chance.
_FEW_PAIRS = 32
_ENDINGS = {"matrices": ".npz", "plot": ".matrices.png", "model": ".bglam"}


def analyze(
    batch: Batch,
    *images: str,
    levels: int = 8,
    window: int | None = None,
    offsets: Sequence[tuple[int, int]] | None = None,
    boundary: str = "discard",
    mask: str | None = None,
    value_range: tuple[float, float] | None = None,
    matrices: str | None = None,
    plot: str | None = None,
    csv: str | None = None,
    output: str | None = None,
    out_dir: str | None = None,
    save: str | None = None,
    skip_existing: bool = False,
    recursive: bool = False,
) -> None:
    alone = is_one_file(images)
    single = {"--matrices": matrices, "--plot": plot, "-o": output}
    for option, value in single.items():
        if value is not None and (out_dir is not None or not alone):
            raise InputError(f"{option} takes one image; for several, use --out-dir and --save")
    if save is not None and out_dir is None:
        raise InputError("--save applies to --out-dir; give both, or neither")
    kinds = (save or "matrices").split(",")
    if offsets is not None and window is not None and output is None and "model" not in kinds:
        raise InputError("--window and --offsets both choose the offsets; give one of them")
    with_text = batch.output.text is not None
    job = _Analyzer(
        levels, window, offsets, boundary, value_range, with_text, batch.reading
    ).checked()
    if plot is not None:
        from bglamtool.reporting.plots import check_plot_path

        check_plot_path(plot)
    if out_dir is None:
        saved = {
            kind: p for kind, p in zip(_ENDINGS, single.values(), strict=True) if p is not None
        }
        tasks: list[Task[Mapping[str, str]]] = [
            Task(p, saved) for p in each_image(images, recursive)
        ]
    else:
        tasks = _tasks_in(out_dir, images, kinds, recursive)
    outputs = [csv, *(path for task in tasks for path in task.detail.values())]
    check_outputs(outputs, [mask, *(task.source for task in tasks)], new_folder=out_dir)
    if skip_existing:
        tasks = [
            Task(p, {k: o for k, o in own.items() if not os.path.exists(o)}) for p, own in tasks
        ]
    used = None if mask is None else batch.reading.mask(mask)
    job = job._replace(mask=used, threads=batch.threads_for(len(tasks)))

    done, ranges = 0, _RangesMet()
    with optional_csv(csv) as add_row:
        for task, analysis in batch.run(job.run, tasks, alone=alone):
            if analysis.has_one_level:
                warn(f"{task}: all pixels have one level; if they differ, narrow --range")
            ranges.add(analysis.record)
            add_row(analysis.record)
            batch.result(analysis.record, "\n" * bool(done) + analysis.text)
            done += 1
    if value_range is None:
        ranges.warn_if_unlike()
    written = [path for path in (matrices, plot, csv, output, out_dir) if path is not None]
    if done and written:
        batch.remark(f"\nwrote {', '.join(written)}")


def _tasks_in(
    folder: str, images: tuple[str, ...], kinds: list[str], recursive: bool
) -> list[Task[Mapping[str, str]]]:
    endings = {kind: _ENDINGS[check_choice("--save", kind.strip(), _ENDINGS)] for kind in kinds}
    return [
        Task(
            path, {kind.strip(): os.path.join(folder, name) + end for kind, end in endings.items()}
        )
        for path, name in named_images(images, recursive=recursive, leave_out=folder).items()
    ]


class _RangesMet:
    """Whether all the images of a run had their levels at the same values."""

    def __init__(self) -> None:
        self._examples: dict[object, str] = {}
        self._types: set[str] = set()
        self._low, self._high = np.inf, -np.inf

    def add(self, record: Mapping[str, Any]) -> None:
        low, high, dtype = record["range_low"], record["range_high"], np.dtype(record["dtype"])
        self._types.add("f" if dtype.kind == "f" else dtype.name)
        self._low, self._high = min(self._low, low), max(self._high, high)
        if len(self._examples) < 2:
            # The whole of one type is like the whole of another.
            key = None if (low, high) == (0, tones.white_of(dtype)) else (low, high)
            self._examples.setdefault(key, f"{low:g} to {high:g} in {record['image']}")

    def warn_if_unlike(self) -> None:
        if len(self._examples) < 2:
            return
        mend = f"--range {self._low:.9g} {self._high:.9g} gives all the same levels"
        if len(self._types) > 1:
            mend = "analyze each type of image apart, with --range"
        warn(
            "the results are not comparable, as the images' ranges of values differ "
            f"({', '.join(self._examples.values())}); {mend}"
        )


class _Analysis(NamedTuple):
    record: dict[str, object]
    text: str
    has_one_level: bool


class _Analyzer(NamedTuple):
    levels: int
    window: int | None
    offsets: Sequence[tuple[int, int]] | None
    boundary: str
    value_range: tuple[float, float] | None
    with_text: bool
    reading: Reading
    mask: Array | None = None
    threads: int = 1

    def checked(self) -> "_Analyzer":
        """A bad option is refused once, and not blamed on each image."""
        square = window_offsets(_WINDOW if self.window is None else self.window)
        steps = square if self.offsets is None else as_offsets(self.offsets, 2)
        check_matrices_fit(len(steps), check_levels(self.levels))
        if self.value_range is not None:
            check_range(self.value_range)
        return self

    def run(self, task: Task[Mapping[str, str]]) -> _Analysis:
        """The task names the files to save, by their kind."""
        raster, saved = self.reading.image(task.source), task.detail
        image = raster.measured
        with blaming(task):
            matrices = self._count(as_image(image), raster.value_range, task)
        if "model" in saved:
            self._save_model(saved["model"], task.source, raster)
        if "plot" in saved:
            _save_plot(saved["plot"], matrices, image, Path(task.source).name)
        if "matrices" in saved:
            write_npz(saved["matrices"], {"offsets": matrices.offsets, "counts": matrices.counts})
        statistics = haralick(matrices)
        record = summary_record(raster.with_channels, matrices, statistics, self.boundary)
        return _Analysis(
            {"image": printable(task.source)} | record,
            f"{task}: {summary_text(record, matrices, statistics)}" if self.with_text else "",
            matrices.counts.sum(axis=0).diagonal().max() == matrices.counts.sum(),
        )

    def _count(self, image: Array, declared: tones.ValueRange | None, name: object) -> AuraMatrices:
        used, span = texture_mask(image, self.mask), self.value_range
        if span is None and (declared is not None or image.dtype.itemsize > 1):
            check_memory_for(image, 16, "analyzing")
            gray = luminance(image)[... if used is None else used]
            low, high = span = tones.value_range(gray, declared=declared)
            if count := int(((gray < np.float64(low)) | (gray > np.float64(high))).sum()):
                note(
                    f"{name}: the range {low:g} to {high:g} ignores {count} hot or dead "
                    f"pixel{'s' * (count > 1)}; --range sets another"
                )
        matrices = count_matrices(
            image,
            levels=self.levels,
            window=self.window or _WINDOW,
            offsets=self.offsets,
            boundary=self.boundary,
            mask=used,
            value_range=span,
            threads=self.threads,
        )
        most = matrices.counts.sum(axis=(1, 2)).max()
        if used is not None and most < min(_FEW_PAIRS, used.size // 8):
            warn(
                f"{name}: only {used.sum():,} pixels count, with at most {most} pairs at an "
                "offset, so the statistics mean little; check the mask, or try --invert-mask"
            )
        return matrices

    def _save_model(self, path: PathLike, source: PathLike, raster: Raster) -> None:
        from bglamtool.aura.model_file import save_model
        from bglamtool.evaluation.model_building import build_model

        with blaming(source):
            used = texture_mask(as_image(raster.measured), self.mask)
            model = build_model(raster.pixels, mask=used, window=self.window, threads=self.threads)
        save_model(path, model)
        if raster.alpha in ("texture", "data") and not raster.pixels[..., -1].all():
            warn(
                f"{source}: a model leaves out the pixels whose alpha is 0; "
                "to keep them, synthesize from the image"
            )
        if raster.profile is not None:
            from bglamtool.io.icc import is_srgb

            if not is_srgb(raster.profile):
                warn(
                    f"{source}: a model keeps no colour profile, so what is made from {path} will "
                    "show other colours; synthesize from the image, or convert it to sRGB first"
                )


def _save_plot(path: PathLike, matrices: AuraMatrices, image: Array, name: str) -> None:
    from bglamtool.reporting.matrix_plot import plot_matrices
    from bglamtool.reporting.plots import save_plot

    title = f"BGLAMs of {printable(name)}"
    save_plot(path, plot_matrices(matrices, image, title=title))
