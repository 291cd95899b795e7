"""The images that the experiments run on: from DATA, or else from sample_textures/."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.accuracy import gray, protocols
from benchmarks.verdicts import THESIS
from bglamtool.core.arrays import Array, as_image
from bglamtool.core.errors import InputError
from bglamtool.io.images import read_image

SAMPLES = Path(__file__).parent.parent / "sample_textures"
BRODATZ, VISTEX, KTH_TIPS = "Brodatz 20", "VisTex", "KTH-TIPS"

_VISTEX_EXAMPLES = ("Fabric", "Flowers", "Food", "Leaves", "Water")
_SIDE = 256
_MEND = "lay DATA out as docs/reproduce.md says, or leave it out to use sample_textures/"


class LabelledSet(NamedTuple):
    name: str
    classes: Sequence[Sequence[Array]]
    """The gray images of each class."""
    train_per_class: int


class Inputs(NamedTuple):
    source: str
    textures: Mapping[str, Array]
    """Whole images. An example is the top left corner of one."""
    few: Sequence[str]
    """Those for the experiments that are slow."""
    solids: Sequence[str]
    sets: Sequence[LabelledSet]
    """Parameters are varied on the first."""
    example_side: int = 64
    output_side: int = 128
    # The thesis has 128, which takes about 33 times as long.
    solid_side: int = 40
    splits: int = 5

    def examples(self, names: Sequence[str] | None = None) -> dict[str, Array]:
        side = self.example_side
        return {name: self.textures[name][:side, :side] for name in names or self.textures}


def load_inputs(data: Path | None) -> Inputs:
    return _from_samples() if data is None else _from_data(data)


def sixteenths(image: Array) -> list[Array]:
    return [tile for strip in np.vsplit(image, 4) for tile in np.hsplit(strip, 4)]


def _from_samples() -> Inputs:
    paths = sorted(SAMPLES.glob("*.png"))
    return Inputs(
        "the sample textures",
        {path.stem: as_image(read_image(path)) for path in paths},
        few=("brick", "gravel", "weave"),
        solids=("gravel", "pores"),
        sets=[LabelledSet("the samples", [sixteenths(gray(path)) for path in paths], 8)],
    )


def _from_data(data: Path) -> Inputs:
    _check_layout(data)
    paths = {name: min(data.glob(f"vistex/{name}*.png")) for name in _VISTEX_EXAMPLES}
    paths |= {f"D{number}": data / "brodatz" / f"D{number}.png" for number in THESIS[::2]}
    found = {title: (classes, count) for title, classes, count in protocols(data)}
    sets = [
        LabelledSet(name, *found[title])
        for name, title in ((BRODATZ, "Brodatz 20"), (VISTEX, "VisTex 17"), (KTH_TIPS, "KTH-TIPS"))
    ]
    _, materials, count = sets[-1]
    if len(materials) < 2 or min(map(len, materials)) <= count:
        raise InputError(
            f"{data / 'kth_tips'}: needs two or more folders, each of over {count} PNG images; "
            f"{_MEND}"
        )
    return Inputs(
        "Brodatz, VisTex and KTH-TIPS",
        {name: as_image(read_image(path)) for name, path in paths.items()},
        few=("Fabric", "D23", "D65", "D74", "D104"),
        solids=("Food", "D23", "D74"),
        sets=sets,
    )


def _check_layout(data: Path) -> None:
    if not data.is_dir():
        raise InputError(f"{data}: no such folder; {_MEND}")
    wanted = [f"brodatz/D{number}.png" for number in THESIS]
    wanted += [*(f"vistex/{name}*.png" for name in _VISTEX_EXAMPLES), "kth_tips/*/*.png"]
    missing = [
        f"{name}/" for name in ("brodatz", "vistex", "kth_tips") if not (data / name).is_dir()
    ]
    missing = missing or [pattern for pattern in wanted if not any(data.glob(pattern))]
    if missing:
        more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
        raise InputError(f"{data}: has no {', '.join(missing[:3])}{more}; {_MEND}")
    for path in [*data.glob("brodatz/*.png"), *data.glob("vistex/*.png")]:
        image = read_image(path)
        if image.shape[:2] != (_SIDE, _SIDE) or image.dtype != np.uint8:
            raise InputError(
                f"{path}: is {image.shape[1]}x{image.shape[0]} {image.dtype}; "
                f"scale it to {_SIDE}x{_SIDE} at 8 bits"
            )
