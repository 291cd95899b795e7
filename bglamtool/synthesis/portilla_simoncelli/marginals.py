"""The distribution of a plane's values, as four moments and a range (section 3.1)."""

from typing import NamedTuple

import numpy as np

from bglamtool.core.arrays import Array

_LEAST_VARIANCE = 1e-12
_LEAST_VALUES_WITH_EXTREMES = 256
_RIDGE = 0.01
_OVERSTEP = 3.0
_LONGEST_STEP = 0.3


class Marginal(NamedTuple):
    mean: float
    variance: float
    skewness: float
    kurtosis: float
    low: float
    high: float


def measure_marginal(plane: Array) -> Marginal:
    unit, mean, variance = _standardized(plane.ravel())
    square = unit * unit
    skewness, kurtosis = float((square * unit).mean()), float((square * square).mean())
    return Marginal(mean, variance, skewness, kurtosis, float(plane.min()), float(plane.max()))


def impose_marginal(plane: Array, target: Marginal) -> Array:
    unit = _standardized(plane.ravel())[0]
    values = _standardized(unit + _shape_step(unit, target))[0]
    values *= target.variance**0.5
    values += target.mean
    np.clip(values, target.low, target.high, out=values)
    if values.size >= _LEAST_VALUES_WITH_EXTREMES:
        values[[values.argmin(), values.argmax()]] = target.low, target.high
    return values.reshape(plane.shape)


def marginal_misfit(plane: Array, target: Marginal) -> tuple[float, Array]:
    """How far the moments are off and the range is overstepped; its gradient times the area."""
    unit, mean, variance = _standardized(plane.ravel())
    spread, wanted = (float(v + _LEAST_VARIANCE) ** 0.5 for v in (variance, target.variance))
    shape, gradients = _shape(unit)
    errors = (shape - (target.skewness, target.kurtosis)) / (1 + target.kurtosis)
    shift, stretch = (mean - target.mean) / wanted, spread / wanted - 1
    over = (plane - np.clip(plane, target.low, target.high)).ravel() / wanted
    misfit = errors @ errors + shift**2 + stretch**2 + _OVERSTEP * float((over * over).mean())
    gradient = (errors / (1 + target.kurtosis) / spread).astype(unit.dtype) @ gradients
    gradient += (shift + stretch * unit + _OVERSTEP * over) / wanted
    return float(misfit), 2 * gradient.reshape(plane.shape)


def _standardized(values: Array) -> tuple[Array, float, float]:
    mean = float(values.mean())
    centred = values - mean
    variance = float((centred * centred).mean())
    return centred / (variance + _LEAST_VARIANCE) ** 0.5, mean, variance


def _shape(unit: Array) -> tuple[Array, Array]:
    """Skewness and kurtosis, and their gradients times the area."""
    square = unit * unit
    cube = square * unit
    skewness, kurtosis = float(cube.mean()), float((square * square).mean())
    gradients = [3 * (square - skewness * unit - 1), 4 * (cube - kurtosis * unit - skewness)]
    return np.array([skewness, kurtosis]), np.stack(gradients)


def _shape_step(unit: Array, target: Marginal) -> Array:
    """The least change that, to first order, gives the target's skewness and kurtosis."""
    shape, gradients = _shape(unit)
    skewness, kurtosis = shape.tolist()
    gram = (gradients @ gradients.T).astype(float) / unit.size
    gram += _RIDGE * np.diag(1 + gram.diagonal())
    amounts = np.linalg.solve(gram, [target.skewness - skewness, target.kurtosis - kurtosis])
    skewing, peaking = amounts.tolist()
    # A longer step would fold the tails back over the rest, or leave the linear range.
    slope = skewing * (6 * unit - 3 * skewness) + peaking * (12 * unit * unit - 4 * kurtosis)
    length = float(amounts @ gram @ amounts) ** 0.5
    excess = max(1.0, -float(slope.min()), length / _LONGEST_STEP)
    return (amounts / excess).astype(unit.dtype) @ gradients
