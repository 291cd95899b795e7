"""What a layer's meaning asks of a result: normals of unit length, and no blends of labels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.crispness import Softness, is_crisp
from bglamtool.imaging.labels import MOST_LABELS
from bglamtool.imaging.normals import normal_zero, unit_normals
from bglamtool.imaging.palettes import distinct, palette_of, snapped
from bglamtool.imaging.sampling import some_pixels

# Among more values than these, the nearest is no better than the blend.
_MOST_VALUES = 2**16


def understood(image: Array, used: Array, name: str | None) -> tuple[Array, bool]:
    """A layer, and whether it must never be blended. A map has a `name`, and the colours None.

    Normals that `Finish` would not know for such are given unit length here, after which it does.
    """
    named_normal = named_crisp = False
    if name is not None:
        from bglamtool.io.map_names import ID, MASK, NORMAL, kind_named

        kind = kind_named(name)
        named_normal, named_crisp = kind == NORMAL, kind in (ID, MASK)
    crisp = named_crisp or is_crisp(image, used, name is not None)
    zero = normal_zero(image, used, named_normal) if named_normal or crisp else None
    if zero is None or named_crisp:
        return image, crisp
    if crisp:
        is_mended = named_normal or palette_of(image, used, MOST_LABELS) is None
    else:
        is_mended = normal_zero(image, used) is None
    return unit_normals(image, zero) if is_mended else image, crisp


class Finish(NamedTuple):
    """Mends what a method's blending did to one layer."""

    zero: float | None = None
    """For normals, the value that stands for 0."""
    palette: Array | None = None
    softness: Softness | None = None

    @classmethod
    def fit(cls, images: Sequence[Array], masks: Sequence[Array], crisp: bool) -> "Finish":
        """For that layer of each example."""
        pairs = list(zip(images, masks, strict=True))
        if not crisp:
            # Once one is plainly of normals, as little is asked of the others as of a named one.
            zero = next((z for pair in pairs if (z := normal_zero(*pair)) is not None), None)
            is_shared = zero is not None and all(normal_zero(*p, True) == zero for p in pairs)
            return cls(zero if is_shared else None)
        found = [palette_of(image, used, _MOST_VALUES) for image, used in pairs]
        whole = [palette for palette in found if palette is not None]
        palette = distinct(np.concatenate(whole)) if len(whole) == len(found) else None
        if images[0].shape[2] > 1 or (palette is not None and len(palette) <= MOST_LABELS):
            return cls(palette=palette)
        values = np.concatenate([some_pixels(image, used) for image, used in pairs])
        return cls(palette=palette, softness=Softness.of_mask(values[:, 0], True))

    def apply(self, image: Array) -> Array:
        if self.zero is not None:
            return unit_normals(image, self.zero)
        if self.softness is not None:
            image = self.softness.restore(image)
        return image if self.palette is None else snapped(image, self.palette)
