"""The job `classify train`: a classifier from labelled images."""

from collections import Counter
from typing import Any

from bglamtool.classification import training
from bglamtool.classification.machine_file import save_machine
from bglamtool.core.notices import note
from bglamtool.io.files import printable
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.training_set import TrainingOptions, TrainingSet
from bglamtool.jobs.progress import progress_bar


def train(batch: Batch, folder: str, *, output: str, **options: Any) -> None:
    """`options` are the `TrainingOptions`."""
    images = TrainingSet(batch, TrainingOptions(folder, **options), output)
    if images.held_out:
        note(f"{folder}: trains on {images.trained_split}, and leaves out {images.other_splits}")
        images.keep_training_split()
    extracted = images.extract()
    with progress_bar(batch.output.has_bar) as progress:
        progress(0, "training")
        machine = training.train(*extracted, batch.threads)
        save_machine(output, machine._replace(profile=images.profile))
    counts = Counter(printable(str(label)) for label in extracted.labels)
    width = max(map(len, counts))
    lines = [f"  {name:<{width}} {count:6}" for name, count in counts.items()]
    batch.result(
        {"model": output, **images.record(extracted)},
        "\n".join([f"{output}: {images.describe(extracted)}", *lines]),
    )
