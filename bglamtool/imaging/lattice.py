"""Finds the lattice of a regular texture, and where in its cell each pixel lies.

A lattice is given by one or two waves, in cycles a pixel (down, right), whose whole multiples and
sums are the sharp peaks of the spectrum.
"""

import numpy as np

from bglamtool.core.arrays import Array

_PEAKS = 8
# Frequencies are in cycles across the image. Slower change is lighting, not pattern.
_SLOWEST = 2.6
_PEAK_TOLERANCE = 0.45
_HIGHEST_HARMONIC = 8
# A lattice's peak has most of the power of its 7x7 bins in the middle 3x3. Noise has about a third.
_LEAST_SHARPNESS = 0.65
_LEAST_PEAK_SHARE, _LEAST_LATTICE_SHARE = 0.012, 0.15
_PROBES, _CELL_STEPS = 12, 16

NO_WAVES = np.zeros((0, 2))


def find_waves(gray: Array, known: Array) -> Array:
    """(wave, 2): none for an irregular texture, one for stripes, else two."""
    if min(gray.shape) < 16:
        return NO_WAVES
    peaks, shares = _sharp_peaks(gray, known)
    if shares.sum() < _LEAST_LATTICE_SHARE:
        return NO_WAVES
    first, second = np.triu_indices(len(peaks), 1)
    found = np.concatenate([peaks, peaks[first] - peaks[second], peaks[first] + peaks[second]])
    found = found[np.hypot(*found.T) >= _SLOWEST]
    pairs = found[np.stack(np.triu_indices(len(found), 1), axis=1)]
    lengths = np.linalg.norm(pairs, axis=2).prod(axis=1)
    # Every lattice has a basis whose angle is from 60 to 120 degrees.
    pairs = pairs[np.abs(np.linalg.det(pairs)) > 0.8 * lengths]
    share, basis = _best_basis(found[:, None], peaks, shares)
    if len(pairs):
        both_share, both = _best_basis(pairs, peaks, shares)
        if both_share > share * 1.1:
            share, basis = both_share, both
    return basis / gray.shape if share >= _LEAST_LATTICE_SHARE else NO_WAVES


def _sharp_peaks(gray: Array, known: Array) -> tuple[Array, Array]:
    """Their frequencies, and their shares of the variance."""
    rows, columns = gray.shape
    taper = np.outer(np.hanning(rows + 2)[1:-1], np.hanning(columns + 2)[1:-1]) * known
    power = np.abs(np.fft.fft2((gray - np.average(gray, weights=taper)) * taper)) ** 2
    down, right = (np.fft.fftfreq(side, 1 / side) for side in gray.shape)
    power[down[:, None] ** 2 + right**2 < 4] = 0
    power /= power.sum() + 1e-12
    left, steps, peaks, shares = power, np.arange(-3, 4), [], []
    for _ in range(_PEAKS):
        y, x = divmod(_first_greatest(left), columns)
        ys, xs = (y + steps[:, None]) % rows, (x + steps) % columns
        core = left[ys[2:5], xs[2:5]]
        share = 2 * core.sum()
        left[ys[2:5], xs[2:5]] = left[-ys[2:5], -xs[2:5]] = 0
        if share < _LEAST_PEAK_SHARE or core.sum() < _LEAST_SHARPNESS * (
            core.sum() + left[ys, xs].sum()
        ):
            continue
        centroid = np.array([core.sum(axis=1), core.sum(axis=0)]) @ steps[2:5] / core.sum()
        peak = np.array([down[y], right[x]]) + centroid
        if np.hypot(*peak) >= _SLOWEST:
            peaks.append(peak)
            shares.append(share)
    return np.array(peaks), np.array(shares)


def _best_basis(bases: Array, peaks: Array, shares: Array) -> tuple[float, Array]:
    """Of the bases that explain nearly the most power, that with the smallest cell, fitted anew."""
    grams = bases @ bases.swapaxes(1, 2)
    orders = np.rint(peaks @ (np.linalg.inv(grams) @ bases).swapaxes(1, 2))
    misses = np.linalg.norm(orders @ bases - peaks, axis=2)
    hit = (misses < _PEAK_TOLERANCE) & (np.abs(orders).max(axis=2) <= _HIGHEST_HARMONIC)
    explained = hit @ shares
    best = _first_greatest(np.linalg.det(grams) * (explained >= 0.95 * explained.max()))
    roots = np.sqrt(shares * hit[best])[:, None]
    nudge = np.linalg.lstsq(orders[best] * roots, (peaks - orders[best] @ bases[best]) * roots)[0]
    return float(explained[best]), bases[best] + nudge


def _first_greatest(values: Array) -> int:
    """Mirror images tie but for rounding, which differs from one processor to the next."""
    return int((values >= values.max() * (1 - 1e-9)).argmax())


def tiling_waves(waves: Array, shape: tuple[int, int]) -> Array:
    """The nearest waves that repeat a whole number of times across `shape`."""
    return np.rint(waves * shape) / shape


def lattice_planes(gray: Array) -> Array:
    """What phases are measured on: the brightness, and its edges in each direction."""
    return np.stack([gray, *(2 * np.abs(slope) for slope in np.gradient(gray))])


def measure_template(planes: Array, known: Array, waves: Array) -> Array:
    """The pattern's harmonics in the middle of the image. They fix where a cell starts."""
    return _in_the_middle(_local_harmonics(planes, known, waves))


def _in_the_middle(harmonics: Array) -> Array:
    middle = np.hanning(_PROBES + 2)[1:-1] ** 2
    return np.einsum("y,x,yxpk->pk", middle, middle, harmonics)


def measure_drift(
    planes: Array, known: Array, waves: Array, template: Array | None = None
) -> Array:
    """(probe row, probe column, wave): how far the pattern runs ahead of its waves, as a phasor.

    A photographed lattice bends. Around each probe, the harmonics are compared with the template's
    (by default, the image's own) at every shift within a cell. A phasor is longer where more is
    known.
    """
    shifts = np.indices([_CELL_STEPS] * len(waves)).reshape(len(waves), -1) / _CELL_STEPS
    harmonics = _local_harmonics(planes, known, waves)
    products = harmonics * (_in_the_middle(harmonics) if template is None else template).conj()
    fit = (products.sum(axis=2) @ np.exp(-2j * np.pi * _orders(waves) @ shifts)).real
    belief = np.exp(12 * fit / (np.abs(fit).max(axis=2, keepdims=True) + 1e-30))
    phasors = belief @ np.exp(2j * np.pi * shifts.T) / belief.sum(axis=2, keepdims=True)
    down, across = (_windows(side, waves) for side in known.shape)
    seen = down @ known @ across.T / np.outer(down.sum(axis=1), across.sum(axis=1))
    return phasors * seen[..., None] ** 4


def _orders(waves: Array) -> Array:
    if len(waves) == 1:
        return np.arange(1, 5)[:, None]
    return np.array([(a, b) for a in range(4) for b in range(-3, 4) if (a, b) > (0, 0)])


def _windows(side: int, waves: Array) -> Array:
    reach = max(0.7 / np.linalg.norm(waves, axis=1).min(), side / _PROBES / 2)
    return np.exp(-0.5 * ((np.arange(side) + 0.5 - _probes(side)[:, None]) / reach) ** 2)


def _local_harmonics(planes: Array, known: Array, waves: Array) -> Array:
    """(probe row, probe column, plane, harmonic): complex amplitudes."""
    harmonics, signal = (
        _orders(waves) @ waves,
        (planes - planes[:, known].mean(axis=1)[:, None, None]) * known,
    )
    down, across = (
        np.exp(-2j * np.pi * harmonics[:, axis, None, None] * (np.arange(side) + 0.5))
        * _windows(side, waves)
        for axis, side in enumerate(known.shape)
    )
    rows = (down.reshape(-1, len(known)) @ signal).reshape(len(planes), *down.shape[:2], -1)
    return (rows @ across.swapaxes(1, 2)).transpose(2, 3, 0, 1)


def phases(waves: Array, drift: Array, shape: tuple[int, ...], step: int) -> Array:
    """(row, column, 2 * wave): cosine and sine of the phases, for pixels `step` times as large."""
    spreads, carriers = [], []
    for axis, side in enumerate(shape):
        places = (np.arange(-(-side // step)) + 0.5) * step
        apart = (places[:, None] - _probes(side)) * _PROBES / side
        # Long tails carry the phase into parts where nothing is known.
        spreads.append(1 / (0.5 + apart**2) ** 2)
        carriers.append(np.exp(2j * np.pi * waves[:, axis, None] * places))
    turns = spreads[0] @ drift.transpose(2, 0, 1) @ spreads[1].T
    turns *= carriers[0][:, :, None] * carriers[1][:, None] / (np.abs(turns) + 1e-300)
    return np.ascontiguousarray(turns.transpose(1, 2, 0), np.complex64).view(np.float32)


def even_drift(turns: Array) -> Array:
    """The drift of a perfect lattice that starts `turns` cycles into each wave."""
    return np.broadcast_to(np.exp(2j * np.pi * turns), (_PROBES, _PROBES, len(turns)))


def _probes(side: int) -> Array:
    return (np.arange(_PROBES) + 0.5) * side / _PROBES
