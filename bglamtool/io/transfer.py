"""Files that travel with their content, to machines that cannot see this one's disk."""

import os
from collections.abc import Callable

from bglamtool.core.errors import InputError
from bglamtool.core.raster import Raster
from bglamtool.io.files import Carried, PathLike, open_input


def carry(path: PathLike, load: Callable[[PathLike], Raster] | None = None) -> PathLike:
    """What every reader takes in the place of `path`.

    A volume that lies in several files is read here, by `load` if that is given.
    """
    try:
        if os.path.isdir(path) or os.fspath(path).lower().endswith((".mhd", ".nhdr")):
            from bglamtool.io.volumes import CarriedVolume, load_volume

            return CarriedVolume(os.fspath(path), b"", (load or load_volume)(path))
        with open_input(path) as file:
            return Carried(os.fspath(path), file.read())
    except InputError as error:
        return Carried(os.fspath(path), error)
    except OSError as error:
        return Carried(os.fspath(path), InputError(f"{path}: cannot be read ({error.strerror})"))
