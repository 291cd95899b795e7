"""Success rates (equation 6.13) of feature vectors, on the same splits in every experiment."""

from collections.abc import Iterable, Mapping, Sequence
from time import process_time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bglamtool import analyze
from bglamtool.classification.features import FeatureSpec
from bglamtool.classification.scoring import Splits, score_samples
from bglamtool.classification.training import Sample, samples_of
from bglamtool.core.arrays import Array
from experiments.inputs import BRODATZ, Inputs, LabelledSet
from experiments.plots import line_plot
from experiments.results import Picture, Row, Table

FEATURES = {"Guo et al.": "gabor", "SGLAM": "sglam", "BGLAM": "bglam", "aura": "aura"}
"""The thesis's three, and this project's default."""


def images_of(labelled: LabelledSet) -> list[Array]:
    return [image for members in labelled.classes for image in members]


def owners_of(labelled: LabelledSet) -> Array:
    return np.repeat(range(len(labelled.classes)), list(map(len, labelled.classes)))


def splits_of(labelled: LabelledSet, inputs: Inputs) -> Splits:
    return Splits(labelled.train_per_class, inputs.splits, seed=0)


def extracted(labelled: LabelledSet, features: str) -> list[Sample]:
    trained = labelled.train_per_class * len(labelled.classes)
    return samples_of(images_of(labelled), FeatureSpec(features), 1, trained)


def as_samples(vectors: Iterable[ArrayLike]) -> list[Sample]:
    """For vectors that no feature set gives. Their images' side matters only in segmenting."""
    rows = np.array([np.ravel(vector) for vector in vectors], np.float32)
    return [Sample(row, rows[:0], side=0) for row in rows]


def rate(samples: Sequence[Sample], features: str, labelled: LabelledSet, splits: Splits) -> float:
    """In percent, when they are trained as the set `features` is."""
    owners = owners_of(labelled).tolist()
    return 100 * score_samples(samples, owners, FeatureSpec(features), splits, 1).accuracy


def protocol(inputs: Inputs) -> str:
    name, classes, count = inputs.sets[0]
    return (
        f"On {name}: {len(classes)} classes of {len(classes[0])} tiles, {count} for training; "
        f"means over {inputs.splits} random splits."
    )


def vary_bglams(
    inputs: Inputs,
    parameter: str,
    options: Mapping[int, Mapping[str, Any]],
    reported: Sequence[tuple[float, int]],
) -> list[Table | Picture]:
    """`options` are those of `analyze` at each value; `reported`, the thesis's rate and time."""
    import sklearn.svm  # noqa: F401  Importing is not part of the first time.

    labelled = inputs.sets[0]
    rows: list[Row] = []
    for (value, chosen), (percent, seconds) in zip(options.items(), reported, strict=True):
        start = process_time()
        found = (analyze(image, threads=1, **chosen).normalized for image in images_of(labelled))
        samples, counted = as_samples(found), process_time()
        ours = rate(samples, "bglam", labelled, splits_of(labelled, inputs))
        spent = counted - start + (process_time() - counted) / inputs.splits
        row = {parameter: value, "ours %": ours, "CPU seconds": spent}
        theirs = {"thesis %": percent, "thesis seconds": seconds}
        rows.append(row | theirs if labelled.name == BRODATZ else row)
    plot = line_plot(rows, "success rate, %", [column for column in rows[0] if "%" in column])
    return [
        Table("rates", "The time is for the features and one split.", rows),
        Picture("rates", "The success rates.", plot),
    ]
