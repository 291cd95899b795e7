"""Files that travel with their content, to machines that cannot see this one's disk."""

import io
import os

from bglamtool.core.errors import InputError
from bglamtool.io.files import Carried, PathLike, open_input


def carry(path: PathLike) -> PathLike:
    """What every reader takes in the place of `path`. A folder of slices becomes one array."""
    try:
        if os.path.isdir(path):
            from bglamtool.io.npy_volumes import write_npy_volume
            from bglamtool.io.slice_folders import read_slices

            write_npy_volume(buffer := io.BytesIO(), read_slices(path))
            return Carried(os.fspath(path), buffer.getvalue())
        with open_input(path) as file:
            return Carried(os.fspath(path), file.read())
    except InputError as error:
        return Carried(os.fspath(path), error)
    except OSError as error:
        return Carried(os.fspath(path), InputError(f"{path}: cannot be read ({error.strerror})"))
