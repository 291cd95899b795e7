"""Tells the images that blending would spoil: labels, pixel art, ID maps and masks."""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, cast_like, has_alpha
from bglamtool.imaging.labels import MOST_LABELS
from bglamtool.imaging.palettes import distinct, keys_of, palette_of
from bglamtool.imaging.sampling import bands_of, some_pixels, some_rows

# A mask's values are soft within this share of its range from the middle.
_SOFT = 3 / 8
# A picture must be plainer than a map: nearly all black or white, as no photograph is.
_MOST_SOFT_OF_A_MAP, _LEAST_PLAIN = 0.2, 0.92


def is_crisp(image: Array, used: Array, is_map: bool) -> bool:
    """Going by the `used` pixels alone. More is asked of a picture than of a map."""
    sample = some_pixels(image, used)
    is_gray = image.shape[2] < 3 or bool((sample[:, 1:3] == sample[:, :1]).all())
    # Any 8-bit gray photograph has as few values as pixel art.
    if is_gray and palette_of(image, used, MOST_LABELS) is not None:
        return True
    shown = used & (image[..., -1] > 0) if has_alpha(image) and not is_map else used
    if not is_gray and palette_of(image, shown) is not None:
        return True
    is_mask = is_gray and Softness.of_mask(sample[:, 0], is_map) is not None
    return is_mask or has_regions(image, used)


class Softness(NamedTuple):
    """How much of a one-channel mask lies between its two ends."""

    low: float
    high: float
    share: float

    @classmethod
    def of_mask(cls, values: Array, is_map: bool) -> "Softness | None":
        """None unless they are black and white but for edges, which may be smooth or ring."""
        low, high = float(values.min()), float(values.max())
        if not 0 <= low < high / 32 < 1e30:
            return None
        shares = values.astype(float) / high
        soft = float(np.mean(cls(low, high, 0)._offsets(values) < _SOFT))
        black, white = np.mean(shares < 1 / 32), np.mean(shares > 31 / 32)
        is_plain = soft <= _MOST_SOFT_OF_A_MAP if is_map else black + white >= _LEAST_PLAIN
        # A few bright specks on a dark ground do not make a mask.
        return cls(low, high, soft) if is_plain and min(black, white) > soft / 2 + 0.002 else None

    def restore(self, image: Array) -> Array:
        """With more contrast, if blending has left `image` clearly softer than the mask."""
        offsets = np.sort(self._offsets(some_pixels(image, np.ones(image.shape[:2], bool))[:, 0]))
        if np.mean(offsets < _SOFT) <= 1.5 * self.share + 0.005:
            return image
        gain = _SOFT / max(offsets[int(self.share * len(offsets))], 1e-3)
        middle, result = (self.low + self.high) / 2, np.empty_like(image)
        for band in bands_of(image):
            steeper = middle + gain * (image[band].astype(float) - middle)
            result[band] = cast_like(steeper.clip(self.low, self.high), image.dtype)
        return result

    def _offsets(self, values: Array) -> Array:
        return np.abs((values.astype(float) - self.low) / (self.high - self.low) - 0.5)


def has_regions(image: Array, used: Array) -> bool:
    """Flat areas that meet in single jumps. A smooth slope moves on to the next value."""
    counts = np.zeros(3)
    for lines, known in ((image, used), (image.swapaxes(0, 1), used.T)):
        rows = some_rows(known)
        pixels, inside = lines[rows], known[rows, 1:] & known[rows, :-1]
        keys = keys_of(pixels)
        steps = (keys[:, 1:] != keys[:, :-1]) & inside
        if steps.sum() > 0.4 * inside.sum():
            return False
        ranks = np.searchsorted(keys_of(distinct(pixels[known[rows]])), keys)
        single = steps[:, 1:-1] & ~steps[:, 2:] & ~steps[:, :-2]
        far = np.abs(np.diff(ranks))[:, 1:-1] > 3
        counts += steps[:, 1:-1].sum(), single.sum(), (single & far).sum()
    return bool(counts[1] > 0.7 * counts[0] and counts[2] > 0.3 * counts[0])
