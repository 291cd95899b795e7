"""Reads an example of synthesis, which may be an image or a stored model."""

from bglamtool.aura.model import Model
from bglamtool.core.arrays import Array
from bglamtool.io.files import PathLike, open_input
from bglamtool.io.images import read_image


def read_example(path: PathLike) -> Array | Model:
    with open_input(path) as file:
        is_zip = file.read(4) == b"PK\x03\x04"
    if not is_zip and not str(path).lower().endswith(".bglam"):
        return read_image(path)
    from bglamtool.aura.model_file import load_model

    return load_model(path)
