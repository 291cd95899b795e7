"""Judges an output against its example."""

from dataclasses import dataclass
from math import isqrt

import numpy as np
from numpy.typing import ArrayLike

from bglamtool.evaluation.reference import Reference, reference_of


@dataclass(frozen=True)
class Evaluation:
    distance: float
    band: str
    score: float
    verdict: str
    reason: str


def compare(reference: Reference, output: ArrayLike, *, threads: int | None = None) -> Evaluation:
    offsets, levels, _ = reference.counts.shape
    other = reference_of(output, levels=levels, window=isqrt(offsets + 1), threads=threads)
    first, second = (
        counts / np.maximum(counts.sum(axis=(1, 2), keepdims=True), 1)
        for counts in (reference.counts, other.counts)
    )
    distance = float(np.abs(first - second).sum() / offsets)
    if distance <= 0.5:
        return Evaluation(distance, "similar", 2 * distance, "success", "the gray levels agree")
    return Evaluation(distance, "dissimilar", 2 * distance, "failure", "the gray levels differ")


def evaluate(
    example: ArrayLike | Reference,
    output: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    levels: int = 8,
    window: int = 5,
    threads: int | None = None,
) -> Evaluation:
    if not isinstance(example, Reference):
        example = reference_of(example, mask=mask, levels=levels, window=window, threads=threads)
    return compare(example, output, threads=threads)
