"""DICOM files and folders, through pydicom. Slices are ordered by where they lie."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.notices import note, warn
from bglamtool.core.raster import Spacing
from bglamtool.io.files import open_input
from bglamtool.io.volume_checks import (
    Header,
    Request,
    Stored,
    check_voxels,
    choose_series,
    decoding,
    medical_library,
    spacing_of,
)

# As a share of the usual gap between slices.
_MOST_UNEVENNESS = 0.1


class _Slice(NamedTuple):
    source: Any
    """A path, or an open file."""
    tags: Any
    frame: int

    def get(self, group: str, name: str) -> Any:
        """An enhanced file keeps a tag in a `group` of the frame's own, or in a shared one."""
        own = self.tags.get("PerFrameFunctionalGroupsSequence") or []
        shared = self.tags.get("SharedFunctionalGroupsSequence") or []
        for holder in (*own[self.frame : self.frame + 1], *shared):
            for item in holder.get(group) or []:
                if item.get(name) is not None:
                    return item.get(name)
        return self.tags.get(name)

    @property
    def normal(self) -> Array:
        axes = self.get("PlaneOrientationSequence", "ImageOrientationPatient")
        return np.cross(*np.array(axes or (1, 0, 0, 0, 1, 0), float).reshape(2, 3))

    @property
    def place(self) -> float | None:
        position = self.get("PlanePositionSequence", "ImagePositionPatient")
        return float(self.normal @ np.array(position, float)) if position else None

    @property
    def rescale(self) -> tuple[float, float]:
        group = "PixelValueTransformationSequence"
        slope, intercept = (self.get(group, name) for name in ("RescaleSlope", "RescaleIntercept"))
        return float(slope or 1), float(intercept or 0)


def open_dicom(file: BinaryIO, request: Request) -> Header:
    slices = _slices_of(file)
    if not slices:
        raise InputError("is a DICOM file without pixels; name a slice, or the folder of slices")
    return Header(len(slices), lambda: _stacked(slices, request))


def read_dicom_folder(paths: Sequence[Path], request: Request) -> Stored:
    with decoding(request.path, "DICOM"):
        medical_library("pydicom", "DICOM")
    found: dict[object, list[_Slice]] = defaultdict(list)
    for path in paths:
        with decoding(path, "DICOM"):
            slices = _slices_of(path)
            for one in slices:
                kind = one.tags.Rows, one.tags.Columns, *np.round(one.normal, 2)
                found[one.tags.get("SeriesInstanceUID"), kind].append(one)
        if not slices and path.name.upper() != "DICOMDIR":
            warn(f"{path}: has no pixels, and is left out")
    with decoding(request.path, "DICOM"):
        if not found:
            raise InputError("holds no DICOM slices; name the folder that does")
        series = sorted(found.values(), key=lambda one: int(one[0].tags.get("SeriesNumber") or 0))
        chosen = choose_series(len(series), request.series, lambda n: _described(series[n]))
        return _stacked(series[chosen], request)


def _described(slices: list[_Slice]) -> str:
    tags = slices[0].tags
    return f"{tags.get('SeriesDescription') or ''} {tags.Columns}x{tags.Rows}x{len(slices)}".strip()


def _dataset(source: Any, *, whole: bool) -> Any:
    pydicom = medical_library("pydicom", "DICOM")
    if isinstance(source, Path):
        with open_input(source) as file:
            return _dataset(file, whole=whole)
    source.seek(0)
    tags = pydicom.dcmread(source, stop_before_pixels=not whole, force=True)
    if "TransferSyntaxUID" not in tags.file_meta:
        tags.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian
    return tags


def _slices_of(source: Any) -> list[_Slice]:
    tags = _dataset(source, whole=False)
    if "Rows" not in tags:
        return []
    frames = int(tags.get("NumberOfFrames") or 1)
    # Each frame also takes a record of its own.
    check_voxels(frames, tags.Rows, tags.Columns, 1 + 256 // (tags.Rows * tags.Columns))
    return [_Slice(source, tags, frame) for frame in range(frames)]


def _stacked(slices: list[_Slice], request: Request) -> Stored:
    tags = slices[0].tags
    check_voxels(len(slices), tags.Rows, tags.Columns, 8 * int(tags.get("SamplesPerPixel", 1)))
    slices, gap = _ordered(slices, request)
    planes: list[Array] = []
    for source, own in groupby(slices, lambda one: one.source):
        with decoding(source.name, "DICOM") if isinstance(source, Path) else nullcontext():
            frames = _frames(_dataset(source, whole=True))
        planes += [frames[one.frame] for one in own]
    stored = np.stack(planes)
    valid = None
    if (padding := tags.get("PixelPaddingValue")) is not None:
        if stored.dtype == np.int16:
            padding = np.array(padding).astype(np.int16)
        low, high = sorted((padding, tags.get("PixelPaddingRangeLimit", padding)))
        valid = ((stored < low) | (stored > high)).any(axis=3)
    voxels = _rescaled(stored, np.array([one.rescale for one in slices]))
    return Stored(voxels, _spacing(slices, gap, request), tags.get("ICCProfile"), valid=valid)


def _ordered(slices: list[_Slice], request: Request) -> tuple[list[_Slice], float | None]:
    """With the gap between them, if they have places."""
    places = [place for one in slices if (place := one.place) is not None]
    is_one_file = all(one.source is slices[0].source for one in slices)
    if len(places) < len(slices) or max(places) == min(places):
        if not is_one_file:
            note(f"{request.path}: its slices do not say where they lie, so they go by number")
        return sorted(slices, key=lambda one: int(one.tags.get("InstanceNumber") or 0)), None
    at: dict[float, list[_Slice]] = defaultdict(list)
    for place, one in zip(places, slices, strict=True):
        at[round(place, 6)].append(one)
    if len(counts := {len(here) for here in at.values()}) > 1:
        raise InputError("has some slices that lie in one place; keep one of each in the folder")
    # Echoes or times.
    turn = choose_series(counts.pop(), request.series)
    gaps = np.diff(sorted(at))
    gap = float(np.median(gaps))
    if np.abs(gaps - gap).max() > _MOST_UNEVENNESS * gap:
        warn(
            f"{request.path}: its slices lie {gaps.min():.4g} to {gaps.max():.4g} mm apart, and "
            f"are taken as {gap:.4g} mm apart; check that none is missing"
        )
    by_number = (
        sorted(at[place], key=lambda one: int(one.tags.get("InstanceNumber") or 0))
        for place in sorted(at)
    )
    return [here[turn] for here in by_number], round(gap, 6)


def _frames(tags: Any) -> Array:
    from pydicom import pixels, uid

    syntax = tags.file_meta.TransferSyntaxUID
    # Pillow, which pydicom would use, has no 12-bit JPEG.
    is_deep_jpeg = syntax in uid.JPEGTransferSyntaxes and tags.BitsStored > 8
    if is_deep_jpeg or (syntax.is_compressed and not pixels.get_decoder(syntax).is_available):
        stored = _through_imagecodecs(tags)
    else:
        stored = tags.pixel_array
    if tags.get("PhotometricInterpretation") == "PALETTE COLOR":
        stored = pixels.apply_color_lut(stored, tags)
    return stored.reshape(int(tags.get("NumberOfFrames") or 1), tags.Rows, tags.Columns, -1)


def _through_imagecodecs(tags: Any) -> Array:
    """Lossless and 12-bit JPEG, and JPEG-LS, for which pydicom would want further packages."""
    import imagecodecs
    from pydicom import encaps, uid

    syntax, count = tags.file_meta.TransferSyntaxUID, int(tags.get("NumberOfFrames") or 1)
    decoders = {
        **dict.fromkeys(uid.JPEGTransferSyntaxes, imagecodecs.jpeg8_decode),
        **dict.fromkeys(uid.JPEGLSTransferSyntaxes, imagecodecs.jpegls_decode),
    }
    if syntax not in decoders:
        raise InputError(f"is compressed as {syntax.name}; export it uncompressed")
    colours = (tags.SamplesPerPixel,) * (tags.SamplesPerPixel > 1)
    stored = np.zeros((count, tags.Rows, tags.Columns, *colours), f"u{tags.BitsAllocated // 8}")
    frames = encaps.generate_frames(tags.PixelData, number_of_frames=count)
    for frame, plane in zip(frames, stored, strict=True):
        decoders[syntax](frame, out=plane)
    spare = tags.BitsAllocated - tags.BitsStored
    return (stored << spare).view(f"{'ui'[tags.PixelRepresentation]}{stored.itemsize}") >> spare


def _rescaled(stored: Array, rescales: Array) -> Array:
    """As 16-bit integers where they hold the result, as they do Hounsfield units."""
    if (rescales == (1, 0)).all():
        return stored
    slopes, intercepts = rescales.astype(np.float32).T[..., None, None, None]
    values = stored * slopes + intercepts
    is_whole = stored.dtype.kind != "f" and not (rescales % 1).any()
    fits = is_whole and values.min() >= -(2**15) and values.max() < 2**15
    return values.astype(np.int16) if fits else values


def _spacing(slices: list[_Slice], gap: float | None, request: Request) -> Spacing | None:
    def measure(name: str) -> Any:
        return slices[0].get("PixelMeasuresSequence", name)

    names = "PixelSpacing", "ImagerPixelSpacing", "NominalScannedPixelSpacing"
    if not (pixel := next(filter(None, map(measure, names)), None)):
        return None
    between = gap or measure("SpacingBetweenSlices") or measure("SliceThickness")
    return spacing_of((between if len(slices) > 1 else pixel[0], *pixel), "mm", request)
