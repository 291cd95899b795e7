"""The verdict with which a synthesis ends."""

from dataclasses import asdict

from bglamtool.aura.model import Model
from bglamtool.core.arrays import Array
from bglamtool.evaluation.reference import Reference, reference_of
from bglamtool.evaluation.verdict import compare
from bglamtool.reporting.verdict_text import describe

NO_VERDICT: dict[str, object] = dict.fromkeys(("distance", "score", "verdict"))
_WINDOW = 5


def reference_for(
    example: Array | Model, threads: int | None, mask: Array | None = None
) -> Reference | None:
    """What `evaluate` would compare with, or None where it would refuse."""
    if isinstance(example, Model):
        return Reference.from_arrays(example.reference) if example.reference else None
    if min(example.shape[:2]) < _WINDOW:
        return None
    return reference_of(example, mask=mask, window=_WINDOW, threads=threads)


def closing_verdict(
    reference: Reference | None, result: Array, threads: int | None
) -> tuple[dict[str, object], str]:
    """The fields for JSON, and the words."""
    if reference is None or min(result.shape[:2]) < reference.window:
        return NO_VERDICT, "too small for a verdict"
    evaluation = compare(reference, result, threads=threads)
    return asdict(evaluation), describe(evaluation)
