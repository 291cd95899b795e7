"""The job `classify train`: a classifier from labelled images."""

from typing import Any

from bglamtool.classification import training
from bglamtool.classification.machine_file import save_machine
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.training_set import TrainingOptions, TrainingSet
from bglamtool.jobs.progress import progress_bar


def train(batch: Batch, folder: str, *, output: str, **options: Any) -> None:
    """`options` are the `TrainingOptions`."""
    images = TrainingSet(batch, TrainingOptions(folder, **options), output)
    extracted = images.extract()
    with progress_bar(batch.output.has_bar) as progress:
        progress(0, "training")
        machine = training.train(*extracted, batch.threads)
        save_machine(output, machine)
    batch.result(
        {"model": output, **images.record(extracted)}, f"{output}: {images.describe(extracted)}"
    )
