"""Images as NumPy files."""

from math import prod
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from bglamtool.core.arrays import Array, is_volume_shape
from bglamtool.core.errors import InputError
from bglamtool.io.decoding import Decoded, check_size
from bglamtool.io.header_checks import check_length, check_room


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    file.seek(0)
    read = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    return shape, dtype


def read_npy(file: BinaryIO, has_bands: bool = False) -> Decoded:
    """`has_bands` says that the user chooses among the bands, which then stay as they are."""
    # NumPy allocates whatever the header claims.
    stored, dtype = read_header(file)
    if dtype.kind not in "buif":
        raise InputError(f"holds {dtype}; save integers or floats")
    shape = stored
    while shape[:1] == (1,) and (len(shape) > 3 or is_volume_shape(shape)):
        shape = shape[1:]
    misshapen = f"has shape {stored}; save (rows, columns) or (rows, columns, 1 to 4)"
    if len(shape) not in (2, 3) or 0 in shape:
        raise InputError(misshapen)
    has_bands_first = is_volume_shape(shape) and shape[0] < min(shape[1:])
    check_size(*(shape[1:] if has_bands_first else shape[:2]))
    check_length(file, prod(shape) * dtype.itemsize)
    check_room(prod(shape) * dtype.itemsize)
    file.seek(0)
    array = npy.read_array(file, allow_pickle=False).reshape(shape)
    array = np.moveaxis(array, 0, -1) if has_bands_first else np.atleast_3d(array)
    count = array.shape[2]
    if has_bands:
        said = (f"took the first axis of {shape} as its bands",) if has_bands_first else ()
        return Decoded(array, default=[] if count > 4 else None, notes=said)
    if (labels := one_hot_labels(array)) is not None:
        said = (f"took its {count} one-hot channels as labels 0 to {count - 1}; --bands reads one",)
        return Decoded(labels, notes=said)
    if is_volume_shape(shape):
        raise InputError(f"{misshapen}, or choose bands with --bands")
    said = ("took its 2 channels as gray and alpha; --bands reads one",) if count == 2 else ()
    return Decoded(array, notes=said)


def one_hot_labels(array: Array) -> Array | None:
    """The number of each pixel's channel that is on, if just one is and not always the same."""
    count, on = array.shape[-1], array.max()
    # Pure red, green and blue at 255 are a picture.
    if count < 2 or not on > 0 or (on != 1 and count in (3, 4)):
        return None
    is_on = array == on
    if (is_on.sum(axis=-1) != 1).any() or np.count_nonzero(array) * count != array.size:
        return None
    labels = is_on.argmax(axis=-1).astype(np.min_scalar_type(count - 1))
    return labels if labels.min() < labels.max() else None
