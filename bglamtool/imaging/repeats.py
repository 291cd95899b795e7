"""Finds a lattice from the shifts under which an image matches itself (Liu et al. 2004).

Two repeats are enough for that, where a spectrum needs several. Colours and the strength of edges
are both compared, so that tiles of many colours still count as repeats.
"""

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.imaging.lattice import NO_WAVES

_LEAST_OVERLAP = 0.2
_MOST_PEAKS = 24
# In correlation: how a repeat must match, and how far the match must fall on the way to it.
_LEAST_MATCH, _LEAST_DIP = 0.2, 0.15
# A smaller cell is preferred while it matches this nearly as well.
_NEARLY, _CLEARLY = 0.85, 1.05
_RIDGE = 0.55
_NEIGHBOURS = np.array([(1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2)])


def find_repeats(colours: Array, known: Array) -> Array:
    """(wave, 2), as `lattice.find_waves` gives them. It misses plain stripes."""
    if min(known.shape) < 16 or not np.diff(colours[known], axis=0).any():
        return NO_WAVES
    match = _self_correlation(colours, known)
    peaks = _peaks(match)
    bases = peaks[np.stack(np.triu_indices(len(peaks), 1), axis=1)]
    lengths = np.linalg.norm(bases, axis=2)
    # Every lattice has a basis in which neither shift is shortened by adding the other.
    products = np.abs((bases[:, 0] * bases[:, 1]).sum(axis=1))
    bases = bases[products <= 0.6 * lengths.min(axis=1, initial=np.inf) ** 2]
    found = _at(match, _NEIGHBOURS @ bases)
    counts = np.isfinite(found).sum(axis=1)
    # One imagined miss makes a few lucky matches count for less.
    fits = np.where(counts > 2, np.nansum(found, axis=1) / (counts + 1), 0).round(4)
    if fits.max(initial=0) < _LEAST_MATCH:
        return NO_WAVES
    areas = np.abs(np.linalg.det(bases))
    good = fits >= _NEARLY * fits.max()
    best = int((fits * (good & (areas < 1.3 * areas[good].min()))).argmax())
    basis = bases[best]
    # In a weave, neighbours are alike, but only every other one is the same.
    if found[best, 2:].min() > _CLEARLY * found[best, :2].max():
        basis = _NEIGHBOURS[2:4] @ basis
    basis = _refined(match, basis)
    waves = np.linalg.inv(basis).T
    # Along courses of bricks, half a shift matches nearly as a whole one does.
    is_ridge = _at(match, basis / 2) > _RIDGE * _at(match, basis)
    return waves[~is_ridge] if is_ridge.sum() == 1 else waves


def _self_correlation(colours: Array, known: Array) -> Array:
    """For each shift, with 0 in the middle. NaN where too little overlaps."""
    rows, columns = known.shape
    shape = [-(-side * 7 // 64) * 16 for side in known.shape]
    down, right = np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])
    squares = 2 * np.pi**2 * (down**2 + right**2)

    def spectrum(planes: Array) -> Array:
        return np.fft.rfft2(planes, shape)

    def image(spectra: Array) -> Array:
        return np.fft.irfft2(spectra, shape)

    planes = np.moveaxis(colours, 2, 0).astype(float)
    edges = np.sqrt(np.square(np.gradient(planes, axis=(1, 2))).sum(axis=1))
    planes = np.stack([planes.sum(axis=0), planes[0] - planes[-1], *edges]) * known
    # What changes over more than a sixth of the image is lighting.
    tall, wide = (
        np.exp(-18 * np.subtract.outer(np.arange(n), np.arange(n)) ** 2 / known.sum())
        for n in known.shape
    )
    planes = (planes - tall @ planes @ wide / np.maximum(tall @ known @ wide, 1e-6)) * known
    mask = spectrum(known)
    planes[:2] /= np.sqrt(np.square(planes[:2]).sum()) + 1e-9
    planes[2:] /= np.sqrt(np.square(planes[2:]).sum()) + 1e-9
    # A slight blur keeps a repeat that falls between pixels from matching less.
    power = np.square(np.abs(spectrum(planes))).sum(axis=0) * np.exp(-0.6 * squares)
    energy = spectrum(np.square(planes).sum(axis=0))
    products, energies, overlap = image(np.stack([power, energy * mask.conj(), mask * mask.conj()]))
    mirrored = np.roll(energies[::-1, ::-1], 1, (0, 1))
    match = products / np.sqrt(np.maximum(energies * mirrored, 1e-12))
    match = np.where(overlap > _LEAST_OVERLAP * known.sum(), match / max(match[0, 0], 1e-9), np.nan)
    match[shape[0] - rows : rows] = match[:, shape[1] - columns : columns] = np.nan
    # Rounded, since the last digits differ from one processor to the next.
    return np.fft.fftshift(match).round(6)


def _at(match: Array, shifts: Array) -> Array:
    places = (np.rint(shifts).astype(int) + np.array(match.shape) // 2).clip(
        0, np.add(match.shape, -1)
    )
    return match[places[..., 0], places[..., 1]]


def _peaks(match: Array) -> Array:
    """The best shifts of one half-plane that lie on no ridge from the middle, as stripes' do."""
    rows, columns = match.shape
    inner = match[1:-1, 1:-1]
    is_peak = inner > _LEAST_MATCH / 2
    for y, x in np.ndindex(3, 3):
        is_peak &= inner >= match[y : rows - 2 + y, x : columns - 2 + x]
    shifts = np.argwhere(is_peak) + 1 - np.array(match.shape) // 2
    shifts = shifts[(shifts[:, 0] > 0) | ((shifts[:, 0] == 0) & (shifts[:, 1] > 0))]
    heights = _at(match, shifts)
    ways = np.linspace(0, 1, 32)[:, None, None] * shifts
    has_dip = heights - np.fmin.reduce(_at(match, ways), axis=0) >= _LEAST_DIP
    # Far shifts overlap little, and so match by chance more often.
    worth = heights / (1 + 2 * np.hypot(*(shifts / match.shape).T))
    order = np.argsort(-worth[has_dip].round(6), kind="stable")[:_MOST_PEAKS]
    return _summits(match, shifts[has_dip][order])


def _summits(match: Array, shifts: Array) -> Array:
    """Between pixels, by a parabola along each axis."""
    steps = np.eye(2)[:, None]
    before, after, top = _at(match, shifts - steps), _at(match, shifts + steps), _at(match, shifts)
    nudges = (after - before) / np.maximum(2 * (2 * top - before - after), 1e-9)
    return np.rint(shifts) + np.nan_to_num(nudges).clip(-0.5, 0.5).T


def _refined(match: Array, basis: Array) -> Array:
    """Fitted to ever further repeats, which tell the shifts more exactly."""
    around = np.indices((3, 3)).reshape(2, -1).T - 1
    for reach in (2, 4, 8):
        orders = np.indices((reach + 1, 2 * reach + 1)).reshape(2, -1).T - (0, reach)
        near = np.rint(orders @ basis)[:, None] + around
        heights = np.nan_to_num(_at(match, near))
        tops = _summits(match, near[np.arange(len(near)), heights.argmax(axis=1)])
        weights = heights.max(axis=1, keepdims=True).clip(0) ** 2
        misses = (tops - orders @ basis) * weights
        basis = basis + np.linalg.lstsq(orders * weights, misses)[0]
    return basis.round(4)
