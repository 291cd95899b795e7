"""Flaws that are put into a texture on purpose, so that the right verdict is known."""

import numpy as np
from scipy.ndimage import gaussian_filter

from bglamtool.core.arrays import Array
from bglamtool.imaging.repeats import find_repeats

AREA = 0.04
Random = np.random.Generator


def _square(image: Array, random: Random) -> tuple[slice, slice]:
    side = round((AREA * image.shape[0] * image.shape[1]) ** 0.5)
    top, left = (int(random.integers(length - side + 1)) for length in image.shape[:2])
    return slice(top, top + side), slice(left, left + side)


def smudged(image: Array, random: Random) -> Array:
    """A square is blurred with a sigma of 3 to 6, and fades into the rest."""
    sigma, cover = random.uniform(3, 6), np.zeros((*image.shape[:2], 1))
    cover[_square(image, random)] = 1
    cover = gaussian_filter(cover, (1.5, 1.5, 0))
    blurred = gaussian_filter(image.astype(float), (sigma, sigma, 0))
    return np.rint(image + cover * (blurred - image)).astype(image.dtype)


def patched(image: Array, stranger: Array, random: Random) -> Array:
    """A square is replaced by the middle of another texture."""
    result, square = image.copy(), _square(image, random)
    side = len(result[square])
    top, left = ((length - side) // 2 for length in stranger.shape[:2])
    patch = stranger[top : top + side, left : left + side]
    result[square] = patch if patch.shape[2] == image.shape[2] else patch.mean(2, keepdims=True)
    return result


def jumbled(image: Array, random: Random) -> Array:
    """Blocks of 16 to 32 pixels from random places."""
    side, result = int(random.integers(16, 33)), image.copy()
    for top in range(0, image.shape[0], side):
        for left in range(0, image.shape[1], side):
            block = result[top : top + side, left : left + side]
            y, x = (random.integers(length - side + 1) for length in image.shape[:2])
            block[:] = image[y : y + block.shape[0], x : x + block.shape[1]]
    return result


def seamed(image: Array, random: Random) -> Array:
    """Four pieces that do not meet, as when a crop is laid side by side."""
    inner = image[5:-6, 5:-6]  # The whole may tile.
    shifts = [int(random.integers(side // 4, 3 * side // 4)) for side in inner.shape[:2]]
    return np.roll(inner, shifts, (0, 1))


def half_cell(texture: Array) -> tuple[int, int] | None:
    """Half a repeat of a lattice, if the texture matches itself well after a whole one."""
    waves = find_repeats(texture.astype(float), np.ones(texture.shape[:2], bool))
    if len(waves) < 2:
        return None
    gray = texture.mean(axis=2)
    gray -= gaussian_filter(gray, 24)

    def match(shift: Array) -> float:
        one, other = _overlaps(gray, *np.rint(shift).astype(int))
        return float(np.corrcoef(one.ravel(), other.ravel())[0, 1])

    repeats = [r for r in np.linalg.inv(waves).T if 6 <= np.hypot(*r) <= min(gray.shape) / 3]
    best = max(repeats, key=lambda r: match(r) - match(r / 2), default=None)
    if best is None or match(best) < 0.4 or match(best) - match(best / 2) < 0.4:
        return None
    return round(best[0] / 2), round(best[1] / 2)


def slipped(image: Array, shift: tuple[int, int], blend: float = 0) -> Array:
    """One half is moved by `shift`. The two are blended over `blend` pixels."""
    one, other = _overlaps(image, *shift)
    axis = int(abs(shift[0]) > abs(shift[1]))
    across = np.indices(one.shape)[axis] + 0.5 - one.shape[axis] // 2
    cover = np.clip(0.5 + across / max(blend, 1e-9), 0, 1)
    return np.rint(one * (1 - cover) + other * cover).astype(image.dtype)


def _overlaps(image: Array, down: int, right: int) -> tuple[Array, Array]:
    rows, columns = image.shape[0] - abs(down), image.shape[1] - abs(right)
    return (
        image[max(-down, 0) :, max(-right, 0) :][:rows, :columns],
        image[max(down, 0) :, max(right, 0) :][:rows, :columns],
    )
