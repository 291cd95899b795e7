"""Measures uneven light on a sample of an image's pixels, and takes it out.

The light is a polynomial of low degree in the logarithm of each channel's local mean, and another
in that of its local contrast. It is too stiff to follow the texture's own bands and patches.
Shading scales mean and contrast alike, while a sheen adds to the mean alone; two fields undo both.
"""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array, cast_like, without_alpha

DEGREE, _MOST_DEGREE = 4, 7
_MOST_SAMPLES_A_SIDE = 384
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_TEST_CELLS, _FIT_CELLS = 8, 32
# In a smaller image, light cannot be told from a large shape.
_LEAST_SIDE = 64
# The swing of plain light is this share of the mean, and so many times the rest that it leaves
# among the cells. That second ratio is its smoothness.
_LEAST_SWING, _LEAST_SMOOTHNESS = 0.03, 2.0
# The fainter it is, the smoother it must be. These bound the smoothness times the swing's share of
# the mean, and times its share of the texture's own contrast.
_LEAST_BY_MEAN, _LEAST_BY_CONTRAST = 0.25, 0.9
# Where this share of the whole range lies between two lines of cells, two materials meet.
_MOST_STEP = 0.4
# With less contrast than this share of the swing, the ramp is all that the image shows.
_LEAST_TEXTURE = 0.04
# How far contrast is corrected beyond what shading explains, and how far in all.
_MOST_CONTRAST_GAIN, _MOST_GAIN = 1.6, 6.0
_BANDS = 512


class Sample(NamedTuple):
    """Some rows and columns of an image, spread evenly."""

    values: Array
    """(channel, row, column) colours, of which the largest is 1."""
    weights: Array
    """(row, column): 1 where a pixel counts, else 0."""
    unit: float
    """The image's value for 1."""


class Light(NamedTuple):
    """Levelled values are `gain * values + bias`. Each is (channel, row, column) on a grid."""

    gain: Array
    bias: Array


def sample_of(image: Array, used: Array | None) -> Sample:
    if max(image.shape[:2]) > _MOST_SAMPLES_A_SIDE:
        index = np.ix_(*map(_places, image.shape[:2]))
        image, used = image[index], None if used is None else used[index]
    weights = np.ones(image.shape[:2], np.float32) if used is None else used.astype(np.float32)
    colours = np.moveaxis(without_alpha(image), 2, 0)
    colours = colours if used is None else colours * used
    unit = float(colours.max()) or 1.0
    return Sample(np.ascontiguousarray(colours / unit, np.float32), weights, unit)


def _places(side: int) -> Array:
    if side <= _MOST_SAMPLES_A_SIDE:
        return np.arange(side)
    # Even steps would beat with a weave, and the beats would pass for light.
    steps = np.arange(_MOST_SAMPLES_A_SIDE)
    return ((steps + steps * _GOLDEN_RATIO % 1) * (side / len(steps))).astype(np.intp)


def is_plain(sample: Sample, shrunk_by: float = 1) -> bool:
    """Whether brightness drifts across the image, smoothly and by more than texture explains."""
    if min(sample.weights.shape) < max(_LEAST_SIDE / max(shrunk_by, 1), 2 * _TEST_CELLS):
        return False
    gray = sample.values.mean(axis=0, keepdims=True)
    (means,), shares = _cell_means(gray, sample.weights, _TEST_CELLS)
    known = shares > 0.25
    if 2 * known.sum() < known.size or means[known].min() <= 0:
        return False
    grid, means = np.where(known, means, np.nan), means[known]
    if means.std() < _LEAST_SWING * means.mean():
        return False
    terms = _terms(_centres(_TEST_CELLS), DEGREE)[known]
    # A lamp or a lens gives mostly a slope or a dome. Higher degrees only tell how smooth it is.
    dome, light = (_fitted(terms[:, :count], means) for count in (6, terms.shape[1]))
    swing = dome.std()
    rest = np.sqrt(np.square(means - light).sum() / (len(means) - terms.shape[1]))
    share, smoothness = swing / means.mean(), swing / max(rest, 1e-9)
    if share < _LEAST_SWING or smoothness < max(_LEAST_SMOOTHNESS, _LEAST_BY_MEAN / share):
        return False
    steps = np.abs(np.concatenate([np.diff(grid, axis=0), np.diff(grid.T, axis=0)]))
    lines = np.nansum(steps, axis=1) / np.maximum(np.isfinite(steps).sum(axis=1), 1)
    if lines.max() > _MOST_STEP * np.ptp(means):
        return False
    field = _upsampled(
        _field(gray, sample.weights, min(DEGREE, _cells(sample.weights) - 2)), gray.shape[1:]
    )
    contrast = np.sqrt(np.average(np.square(gray - field)[0], weights=sample.weights))
    return bool(_LEAST_TEXTURE * swing < contrast < swing * smoothness / _LEAST_BY_CONTRAST)


def _fitted(terms: Array, values: Array) -> Array:
    return terms @ _solved(terms, values, np.ones(len(values)))


def light_of(sample: Sample, strength: float) -> Light:
    """Up to 1, `strength` is the share that is taken out. Beyond, it raises the degree."""
    values, weights, unit = sample
    share, most = min(strength, 1), min(weights.shape) // 6
    gray = values.mean(axis=0, keepdims=True)
    rough = _upsampled(_field(gray, weights, min(DEGREE, most)), weights.shape)
    swing, own = (part[0][weights > 0].std() for part in (rough, gray - rough))
    # On a faint texture, what the fit leaves of a strong light would still show.
    degree = np.clip(2.5 * swing / max(own, 1e-6), DEGREE, _MOST_DEGREE)
    degree = min(round(degree + DEGREE * max(strength - 1, 0)), most)
    mean = _field(values, weights, degree)
    detail = np.abs(values - _upsampled(mean, weights.shape))
    contrast = _field(detail, weights, min(degree, DEGREE))
    # The typical place keeps its look. An average would be pulled up by a sheen.
    seen = _upsampled(_cell_means(values, weights, _cells(weights))[1][None], mean.shape[1:])[0] > 0
    level, strong = (np.median(f[:, seen], axis=1)[:, None, None] for f in (mean, contrast))
    shading = level / mean
    # One factor for all channels, lest the noise of a weak one be raised.
    beyond = strong.sum() / (contrast * shading).sum(axis=0)
    gain = shading * beyond.clip(1 / _MOST_CONTRAST_GAIN, _MOST_CONTRAST_GAIN)
    gain = gain.clip(1 / _MOST_GAIN, _MOST_GAIN) ** share
    return Light(gain, (mean * shading**share - mean * gain) * unit)


def levelled(image: Array, light: Light) -> Array:
    """A copy of a (row, column, channel) image, made in bands that each get one row of `light`."""
    rows, columns = image.shape[:2]
    count, result = min(rows, _BANDS), image.copy()
    kind = np.float32 if image.dtype.itemsize <= 2 else np.float64
    down = _interpolation(light.gain.shape[1], count).astype(kind)
    across = _interpolation(light.gain.shape[2], columns)
    gains, biases = (
        np.moveaxis(field @ across.T, 0, 2).reshape(field.shape[1], -1).astype(kind)
        for field in light
    )
    colours = without_alpha(result)
    # Nothing gets darker than black, or needs more bits than the image did.
    low, high = 0, float(colours.max())
    high = high if image.dtype.kind == "f" else 2 ** max(int(high).bit_length(), 8) - 1
    for number, shares in enumerate(down):
        band = colours[rows * number // count : rows * (number + 1) // count]
        near = np.flatnonzero(shares)
        gain, bias = ((shares[near] @ f[near]).reshape(columns, -1) for f in (gains, biases))
        band[...] = cast_like((band * gain + bias).clip(low, high), image.dtype)
    return result


def _cells(weights: Array) -> int:
    return max(min(_FIT_CELLS, min(weights.shape) // 4), 1)


def _cell_means(values: Array, weights: Array, cells: int) -> tuple[Array, Array]:
    """Of each channel in a square grid of cells, and the share of each cell that counts."""
    down, across = (
        (np.arange(side) * cells // side == np.arange(cells)[:, None]).astype(np.float32)
        for side in weights.shape
    )
    counts = down @ weights @ across.T
    sums = (down @ (values * weights) @ across.T).astype(np.float64)
    return sums / np.maximum(counts, 1), counts / np.outer(down.sum(axis=1), across.sum(axis=1))


def _field(values: Array, weights: Array, degree: int) -> Array:
    """The smooth local mean of each channel, on a grid from edge to edge."""
    cells = _cells(weights)
    means, shares = _cell_means(values, weights, cells)
    known = shares > 0
    terms, logs = _terms(_centres(cells), degree)[known], np.log(means[:, known].clip(0) + 0.004)
    trust = shares[known]
    for _ in range(3):
        # A knot or a stain is no light. All channels doubt the same cells, so hues stay.
        misses = np.abs(logs.mean(axis=0) - terms @ _solved(terms, logs.mean(axis=0), trust))
        trust = shares[known] / (1 + np.square(misses / (4 * np.median(misses) + 1e-3)))
    factors = _solved(terms, logs.T, trust)
    fitted = terms @ factors
    grid = _terms(np.linspace(-1, 1, 2 * _FIT_CELLS + 1), degree) @ factors
    # Under a mask, a polynomial would run away.
    return np.moveaxis(np.exp(grid.clip(fitted.min(axis=0) - 0.2, fitted.max(axis=0) + 0.2)), 2, 0)


def _solved(terms: Array, values: Array, trust: Array) -> Array:
    weighted = terms.T * trust
    return np.linalg.solve(weighted @ terms + 1e-6 * np.eye(terms.shape[1]), weighted @ values)


def _centres(cells: int) -> Array:
    return (2 * np.arange(cells) + 1) / cells - 1


def _terms(places: Array, degree: int) -> Array:
    """(row, column, term): products of Chebyshev's polynomials, by rising degree."""
    single = np.cos(np.arccos(places)[:, None] * np.arange(degree + 1))
    down, across = zip(*((n, d - n) for d in range(degree + 1) for n in range(d + 1)), strict=True)
    return single[:, None, list(down)] * single[None, :, list(across)]


def _interpolation(knots: int, count: int) -> Array:
    """(count, knots) weights, from knots that reach both edges to the middles of pixels."""
    places = (np.arange(count) + 0.5) * ((knots - 1) / count)
    return np.maximum(1 - np.abs(places[:, None] - np.arange(knots)), 0)


def _upsampled(field: Array, shape: tuple[int, ...]) -> Array:
    down, across = map(_interpolation, field.shape[1:], shape)
    return down @ field @ across.T
