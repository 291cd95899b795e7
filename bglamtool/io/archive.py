"""Versioned archives: a zip of `manifest.json` and `.npy` arrays. Nothing is ever unpickled."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from bglamtool.arrays import Array
from bglamtool.errors import InputError
from bglamtool.io.files import PathLike, open_input, open_output
from bglamtool.limits import MAX_ARCHIVE_BYTES

_MANIFEST = "manifest.json"


def write_archive(
    path: PathLike, kind: str, version: int, fields: Mapping[str, Any], arrays: Mapping[str, Array]
) -> None:
    with open_output(path) as file, zipfile.ZipFile(file, "w") as archive:

        def add(name: str, content: bytes) -> None:
            # ZipInfo's fixed date keeps the bytes the same from run to run.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=3)

        add(_MANIFEST, json.dumps({"kind": kind, "version": version, **fields}, indent=1).encode())
        for name, array in arrays.items():
            buffer = io.BytesIO()
            np.save(buffer, np.asarray(array, order="C"), allow_pickle=False)
            add(f"{name}.npy", buffer.getvalue())


def read_archive(path: PathLike, kind: str, newest: int) -> tuple[dict[str, Any], dict[str, Array]]:
    """The manifest and the arrays of an archive of `kind`, of a version up to `newest`."""
    with open_input(path) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_ARCHIVE_BYTES:
                    raise InputError(f"{path}: unpacks to over 4 GiB, more than any {kind} does")
                manifest = json.loads(archive.read(_MANIFEST))
                _check_manifest(path, manifest, kind, newest)
                names = [name for name in archive.namelist() if name.endswith(".npy")]
                return manifest, {name[:-4]: _parse_array(archive.read(name)) for name in names}
        except (InputError, MemoryError):
            raise
        except Exception as error:  # zipfile, zlib, json and NumPy each have their own.
            raise damaged(path, kind, error) from None


def require(is_sound: object, what: str) -> None:
    """For checking an archive's contents. `damaged` turns the error into a message."""
    if not is_sound:
        raise ValueError(f"bad {what}")


def damaged(path: PathLike, kind: str, cause: Exception) -> InputError:
    detail = f"{cause.args[0]} is missing" if type(cause) is KeyError else str(cause)
    return InputError(f"{path}: is damaged or is no {kind} ({detail}); make it again")


def _check_manifest(path: PathLike, manifest: Mapping[str, Any], kind: str, newest: int) -> None:
    if manifest["kind"] != kind:
        raise InputError(f"{path}: is a {manifest['kind']}; give a {kind}")
    if manifest["version"] > newest:
        raise InputError(
            f"{path}: has the newer format version {manifest['version']}, and this release reads "
            f"up to {newest}; upgrade bglamtool"
        )
    if manifest["version"] not in range(1, newest + 1):
        raise ValueError(f"format version {manifest['version']}")


def _parse_array(content: bytes) -> Array:
    # Not np.load, which allocates whatever the header claims.
    buffer = io.BytesIO(content)
    np.lib.format.read_magic(buffer)
    shape, by_columns, dtype = np.lib.format.read_array_header_1_0(buffer)
    flat = np.frombuffer(content, dtype, math.prod(shape), buffer.tell())
    return flat.reshape(shape, order="F" if by_columns else "C")
