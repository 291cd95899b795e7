"""Examples that may be images or models, and the verdict with which a synthesis ends."""

from typing import TYPE_CHECKING

from bglamtool.cli.evaluate import describe, record_of

if TYPE_CHECKING:
    from bglamtool.aura.model import Model
    from bglamtool.core.arrays import Array
    from bglamtool.evaluation.reference import Reference
    from bglamtool.io.files import PathLike

NO_VERDICT: dict[str, object] = dict.fromkeys(("distance", "score", "verdict"))
_WINDOW = 5


def read_example(path: "PathLike") -> "Array | Model":
    from bglamtool.io.files import open_input
    from bglamtool.io.images import read_image

    with open_input(path) as file:
        is_zip = file.read(4) == b"PK\x03\x04"
    if not is_zip and not str(path).lower().endswith(".bglam"):
        return read_image(path)
    from bglamtool.aura.model_file import load_model

    return load_model(path)


def reference_for(
    example: "Array | Model", threads: int | None, mask: "Array | None" = None
) -> "Reference | None":
    """What `evaluate` would compare with, or None where it would refuse."""
    from bglamtool.aura.model import Model
    from bglamtool.evaluation.reference import Reference, reference_of

    if isinstance(example, Model):
        return Reference.from_arrays(example.reference) if example.reference else None
    if min(example.shape[:2]) < _WINDOW:
        return None
    return reference_of(example, mask=mask, window=_WINDOW, threads=threads)


def closing_verdict(
    reference: "Reference | None", result: "Array", threads: int | None
) -> tuple[dict[str, object], str]:
    """The fields for JSON, and the words."""
    from bglamtool.evaluation.verdict import compare

    if reference is None or min(result.shape[:2]) < reference.window:
        return NO_VERDICT, "too small for a verdict"
    evaluation = compare(reference, result, threads=threads)
    return record_of(evaluation), describe(evaluation)
