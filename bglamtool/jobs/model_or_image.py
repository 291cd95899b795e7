"""Reads an example of synthesis, which may be an image or a stored model."""

from bglamtool.aura.model import Model
from bglamtool.core.raster import Raster
from bglamtool.io.files import PathLike, open_input
from bglamtool.io.reading import Reading


def load_example(path: PathLike, reading: Reading) -> Raster | Model:
    with open_input(path) as file:
        is_zip = file.read(4) == b"PK\x03\x04"
    if not is_zip and not str(path).lower().endswith(".bglam"):
        return reading.image(path)
    from bglamtool.aura.model_file import load_model

    return load_model(path)
