"""Which format a volume's file has, and which files of a folder are volumes by their names."""

import os
import re
import zlib
from contextlib import suppress
from pathlib import Path, PurePath
from typing import BinaryIO

from bglamtool.core.errors import InputError
from bglamtool.core.notices import warn
from bglamtool.io.files import PathLike
from bglamtool.io.folders import is_image_name, visible_entries
from bglamtool.io.formats import format_by_signature

# DICOM comes first, because its preamble may be that of a TIFF.
_SIGNATURES = {
    "DICOM": rb".{128}DICM",
    "NPY": rb"\x93NUMPY",
    "NPZ": rb"PK(\x03\x04|\x05\x06)",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "VTI": rb"(\xef\xbb\xbf)?\s*<(\?xml|VTKFile)",
    "NRRD": rb"NRRD000",
    "NIfTI": rb"(\x5c\x01\0\0|\0\0\x01\x5c).{340}n\+1\0|....n\+2\0",
    "MetaImage": rb"\s*(ObjectType|NDims) *=",
}
_SIGNATURE_BYTES = 2048
_BY_EXTENSION = {
    **dict.fromkeys((".dcm", ".dicom", ".ima"), "DICOM"),
    **dict.fromkeys((".mha", ".mhd"), "MetaImage"),
    ".raw": "raw",
}
_VOLUME_NAME = re.compile(
    r"(.*)\.(vti|npz|nrrd|nhdr|nii|nii\.gz|mha|mhd|raw|dcm|dicom|ima)", re.I | re.DOTALL
)
DETACHED_HEADERS = (".mhd", ".nhdr")


def identify(file: BinaryIO, path: PathLike, raw: str | None) -> str:
    start, extension = file.read(_SIGNATURE_BYTES), PurePath(path).suffix.lower()
    if not start:
        raise InputError("is empty; copy or export it again")
    # Voxels may happen to look like a signature.
    if raw is not None and extension == ".raw":
        return "raw"
    with suppress(zlib.error):
        inflated = zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(start, _SIGNATURE_BYTES)
        if re.match(_SIGNATURES["NIfTI"], inflated, re.DOTALL):
            return "NIfTI"
    for form, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return form
    if not (format_by_signature(start) or is_image_name(os.fspath(path))):
        if extension in _BY_EXTENSION:
            return _BY_EXTENSION[extension]
        if raw is not None and not is_volume_name(path):
            return "raw"
    raise InputError(
        "is not a volume; use .npy, .npz, a .tif stack, .vti, a folder of slices, DICOM, NIfTI, "
        "NRRD, MetaImage, or --raw for a file without a header"
    )


def is_volume_name(path: PathLike) -> bool:
    """For the formats that are not also those of pictures."""
    return _VOLUME_NAME.fullmatch(os.fspath(path)) is not None


def stem_of(path: PurePath) -> str:
    named = _VOLUME_NAME.fullmatch(path.name)
    return named[1] if named else path.stem


def dicom_files(folder: PathLike, *, quiet: bool = False) -> list[Path]:
    """Those of a folder that has more of them than pictures. Scanners often give no extension."""
    files = [entry for entry in visible_entries(folder) if os.path.isfile(entry)]
    pictures = [file for file in files if is_image_name(file.name)]
    found = [file for file in files if not is_image_name(file.name) and _is_dicom(file)]
    if len(found) <= len(pictures):
        return []
    for picture in () if quiet else pictures:
        warn(f"{picture}: is no DICOM slice, and is left out of {folder}")
    return found


def _is_dicom(path: Path) -> bool:
    with suppress(OSError, InputError), open(path, "rb") as file:
        return identify(file, path, None) == "DICOM"
    return _BY_EXTENSION.get(path.suffix.lower()) == "DICOM"
