"""A classifier's file. docs/formats.md describes it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bglamtool.classification.features import LEAST_SIDE, FeatureSpec, extract_prepared
from bglamtool.classification.machine import Label, Machine
from bglamtool.classification.ranges import Ranges, SharedRange
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.limits import MAX_ARCHIVE_BYTES, MAX_PIXELS
from bglamtool.io.archive import damaged, read_archive, require, write_archive
from bglamtool.io.files import PathLike

KIND, VERSION = "classifier", 2
# The axes of each array of floats. Those of one name must be of one length.
_AXES = {
    "vectors": ("vector", "feature"),
    "centre": ("feature",),
    "gains": ("feature",),
    "nuisances": ("direction", "feature"),
    "dampings": ("direction",),
    "weights": ("weighted", "class"),
    "biases": ("class",),
    "reaches": ("class",),
}
_ROOM_FOR_HEADERS = 2**24


def save_machine(path: PathLike, machine: Machine) -> None:
    """Writes a classifier, whole or not at all."""
    arrays = {name: getattr(machine, name) for name in _AXES}
    arrays["owners"] = machine.owners.astype(np.int32)
    if machine.profile is not None:
        arrays["profile"] = np.frombuffer(machine.profile, np.uint8)
    if sum(array.nbytes for array in arrays.values()) > MAX_ARCHIVE_BYTES - _ROOM_FOR_HEADERS:
        raise InputError(f"{path}: the classifier would be over 4 GiB; train on fewer images")
    classes = [one.item() if isinstance(one, np.generic) else one for one in machine.classes]
    if not all(map(_is_label, classes)):
        raise InputError(f"{path}: cannot hold these labels; use text, finite numbers or booleans")
    fields: dict[str, object] = {
        "features": machine.spec.name,
        "colour": bool(machine.spec.colour),
        "rotation_invariant": bool(machine.spec.rotation_invariant),
        "classes": classes,
        "side": int(machine.side),
        "gamma": float(machine.gamma),
        "sharpness": float(machine.sharpness),
    }
    ranges = machine.spec.ranges
    # One that was loaded from version 1 keeps that version's rule, and so its answers.
    if not ranges.counts_strays:
        fields["ranges"] = {name: one._asdict() for name, one in ranges.by_type.items()}
    write_archive(path, KIND, 1 if ranges.counts_strays else VERSION, fields, arrays)


def load_machine(path: PathLike) -> Machine:
    """Reads a classifier of this or any earlier release."""
    manifest, arrays = read_archive(path, KIND, VERSION)
    try:
        return _machine_of(manifest, arrays)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise damaged(path, KIND, error) from None


def _is_label(label: object) -> bool:
    return isinstance(label, Label) and (not isinstance(label, float) or math.isfinite(label))


def _ranges_of(manifest: Mapping[str, Any]) -> Ranges:
    if manifest["version"] == 1:
        return Ranges(counts_strays=True)
    require(type(manifest["ranges"]) is dict, "ranges")
    by_type = {
        name: SharedRange(*(float(one[field]) for field in SharedRange._fields))
        for name, one in manifest["ranges"].items()
    }
    for low, high, least in by_type.values():
        require(-math.inf < low < high < math.inf and least >= 0, "ranges")
    return Ranges(by_type)


def _machine_of(manifest: Mapping[str, Any], arrays: Mapping[str, Array]) -> Machine:
    spec = FeatureSpec(manifest["features"], manifest["colour"], manifest["rotation_invariant"])
    require(type(spec.colour) is type(spec.rotation_invariant) is bool, "options")
    spec = spec._replace(ranges=_ranges_of(manifest))
    profile = arrays.get("profile")
    require(profile is None or profile.dtype == np.uint8, "profile")
    classes, side = manifest["classes"], manifest["side"]
    require(type(classes) is list and all(map(_is_label, classes)), "classes")
    require(len(set(classes)) == len(classes) >= 2, "classes")
    require(type(side) is int and 1 <= side <= math.isqrt(MAX_PIXELS), "side")
    numbers = {name: float(manifest[name]) for name in ("gamma", "sharpness")}
    for name, number in numbers.items():
        require(0 <= number < math.inf, name)

    probe = _some_features(spec.checked())
    lengths = {"class": len(classes), "feature": len(probe)}
    for name, axes in _AXES.items():
        array = arrays[name]
        require(array.dtype.kind == "f" and array.ndim == len(axes), name)
        require(array.shape == tuple(map(lengths.setdefault, axes, array.shape)), name)
        # An infinite reach finds nothing unfamiliar.
        require((array >= 0 if name == "reaches" else np.isfinite(array)).all(), name)
    require(lengths["weighted"] in (0, lengths["vector"]), "weights")
    owners = arrays["owners"]
    require(owners.dtype.kind in "iu" and owners.shape == (lengths["vector"],), "owners")
    require(owners.size and owners.min() >= 0 and owners.max() < len(classes), "owners")
    machine = Machine(
        spec=spec,
        classes=tuple(classes),
        side=side,
        owners=owners.astype(np.intp),
        gamma=numbers["gamma"],
        sharpness=numbers["sharpness"],
        profile=None if profile is None else profile.tobytes(),
        **{name: arrays[name] for name in _AXES},
    )
    require(_can_decide(machine, probe), "values")
    return machine


def _can_decide(machine: Machine, features: Array) -> bool:
    """Numbers that are each finite may still overflow together."""
    try:
        with np.errstate(all="raise", under="ignore"):
            margins, _ = machine.decide(np.array([features, -10 * features]))
            squares = np.einsum("ij,ij->i", machine.vectors, machine.vectors)
            return bool(np.isfinite(machine.shares(margins)).all() and np.isfinite(squares).all())
    except FloatingPointError:
        return False


def _some_features(spec: FeatureSpec) -> Array:
    ramp = np.arange(LEAST_SIDE**2, dtype=np.float32).reshape(LEAST_SIDE, LEAST_SIDE, 1) % 256
    return extract_prepared(ramp, spec)
