"""The job `classify score`: how well a labelled set can be classified."""

import math
from collections import Counter
from typing import Any

import numpy as np

from bglamtool.classification.scoring import GivenSplit, Score, Splits, score_samples
from bglamtool.core.errors import InputError
from bglamtool.core.notices import note
from bglamtool.io.files import printable
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.training_set import Extracted, TrainingOptions, TrainingSet
from bglamtool.jobs.progress import progress_bar


def score(
    batch: Batch,
    folder: str,
    *,
    train_per_class: int | None = None,
    repeats: int = 5,
    confusion: str | None = None,
    **shared: Any,
) -> None:
    """`shared` are the `TrainingOptions`."""
    options = TrainingOptions(folder, **shared)
    drawn = Splits(
        1 if train_per_class is None else train_per_class, repeats, options.seed
    ).checked()
    if confusion is not None:
        from bglamtool.reporting.confusion import plot_confusion
        from bglamtool.reporting.plots import check_plot_path, save_plot

        check_plot_path(confusion)
    images = TrainingSet(batch, options, confusion)
    splits: Splits | GivenSplit
    if train_per_class is None:
        extracted, splits = _given_split(images, folder)
        trained = f"{images.trained_split}, tested on {images.other_splits}"
    else:
        if images.held_out:
            note(
                f"{folder}: {images.trained_split} is pooled with {images.other_splits}; "
                "without --train-per-class, these splits are kept"
            )
        if options.tile is None:  # Before the work; tiles cannot be counted until they are cut.
            drawn.check_sizes({one.label: len(one.paths) for one in images.classes})
        extracted, splits = images.extract(train_per_class), drawn
        drawn.check_sizes(Counter(extracted.labels), images.unit)
        trained = f"{train_per_class} of each class"
    with progress_bar(batch.output.has_bar) as progress:
        result = score_samples(*extracted, splits, batch.threads, progress)
    if confusion is not None:
        save_plot(confusion, plot_confusion(result))
    record = {
        "accuracy": result.accuracy,
        "balanced_accuracy": result.balanced_accuracy,
        "spread": result.spread,
        "accuracies": result.accuracies,
        "per_class": {k: None if math.isnan(v) else v for k, v in result.per_class.items()},
        "confusion": result.confusion.tolist(),
        "train_per_class": train_per_class,
    }
    protocol = f"{images.describe(extracted)}; trained on {trained}"
    batch.result(record | images.record(extracted), _describe(result, protocol))


def _given_split(images: TrainingSet, folder: str) -> tuple[Extracted, GivenSplit]:
    if not images.held_out:
        raise InputError(
            f"{folder}: has no labelled splits such as train and test; give --train-per-class N"
        )
    images.keep_training_split(with_tests=True)
    extracted = images.extract()
    is_trained = np.array([path not in images.held_out for path in images.sources])
    if is_trained.all():
        raise InputError(
            f"{folder}: {images.other_splits} has no usable image of a class of "
            f"{images.trained_split}; give --train-per-class N"
        )
    return extracted, GivenSplit(is_trained)


def _describe(result: Score, protocol: str) -> str:
    splits = "in one split"
    if result.spread is not None:
        splits = f"+- {result.spread:.2%} over {len(result.accuracies)} splits"
    lines = [f"accuracy {result.accuracy:.2%} {splits}", protocol]
    lines[1] += f"; balanced accuracy {result.balanced_accuracy:.2%}"
    names = [printable(str(label)) for label in result.per_class]
    width = max(map(len, names))
    for index, rate in enumerate(result.per_class.values()):
        mistakes = result.confusion[index].copy()
        mistakes[index] = 0
        taken = f"  commonest mistake: {names[mistakes.argmax()]}" if mistakes.any() else ""
        share = "no test" if math.isnan(rate) else f"{rate:7.1%}"
        lines.append(f"  {names[index]:<{width}} {share}{taken}")
    return "\n".join(lines)
