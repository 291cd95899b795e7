"""The job `classify score`: how well a labelled set can be classified."""

from collections import Counter
from typing import Any

from bglamtool.classification.scoring import Score, Splits, score_samples
from bglamtool.io.files import printable
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.training_set import TrainingOptions, TrainingSet
from bglamtool.jobs.progress import progress_bar


def score(
    batch: Batch,
    folder: str,
    *,
    train_per_class: int,
    repeats: int = 5,
    confusion: str | None = None,
    **shared: Any,
) -> None:
    """`shared` are the `TrainingOptions`."""
    options = TrainingOptions(folder, **shared)
    splits = Splits(train_per_class, repeats, options.seed).checked()
    if confusion is not None:
        from bglamtool.reporting.confusion import plot_confusion
        from bglamtool.reporting.plots import check_plot_path, save_plot

        check_plot_path(confusion)
    images = TrainingSet(batch, options, confusion)
    if options.tile is None:  # Before the work; tiles cannot be counted until they are cut.
        splits.check_sizes({one.label: len(one.paths) for one in images.classes})
    extracted = images.extract(train_per_class)
    splits.check_sizes(Counter(extracted.labels), images.unit)
    with progress_bar(batch.output.has_bar) as progress:
        result = score_samples(*extracted, splits, batch.threads, progress)
    if confusion is not None:
        save_plot(confusion, plot_confusion(result))
    record = {
        "accuracy": result.accuracy,
        "spread": result.spread,
        "accuracies": result.accuracies,
        "per_class": result.per_class,
        "confusion": result.confusion.tolist(),
        "train_per_class": train_per_class,
    }
    protocol = f"{images.describe(extracted)}; trained on {train_per_class} of each class"
    batch.result(record | images.record(extracted), _describe(result, protocol))


def _describe(result: Score, protocol: str) -> str:
    splits = "in one split"
    if result.spread is not None:
        splits = f"+- {result.spread:.2%} over {len(result.accuracies)} splits"
    lines = [f"accuracy {result.accuracy:.2%} {splits}", protocol]
    names = [printable(str(label)) for label in result.per_class]
    width = max(map(len, names))
    for index, rate in enumerate(result.per_class.values()):
        mistakes = result.confusion[index].copy()
        mistakes[index] = 0
        taken = f"  commonest mistake: {names[mistakes.argmax()]}" if mistakes.any() else ""
        lines.append(f"  {names[index]:<{width}} {rate:7.1%}{taken}")
    return "\n".join(lines)
