"""Limited-memory BFGS (Nocedal 1980), whose steps are halved until they gain."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from bglamtool.core.arrays import Array

MEMORY = 8
_FIRST_STEP = 0.01
_LONGEST_STEP = 0.2


def descend(
    objective: Callable[[Array], tuple[float, Array]], start: Array
) -> Iterator[tuple[float, Array]]:
    """The least value so far and its place, after each call of `objective`."""
    place = start
    value, gradient = objective(place)
    history: deque[tuple[Array, Array, float]] = deque(maxlen=MEMORY)
    step = _step(gradient, history)
    while True:
        yield value, place
        trial = place + step
        new_value, new_gradient = objective(trial)
        if not new_value < value:
            step /= 2
            continue
        turn = new_gradient - gradient
        if (curvature := _inner(step, turn)) > 0 and _inner(turn, turn) > 0:
            history.append((step, turn, curvature))
        place, value, gradient = trial, new_value, new_gradient
        step = _step(gradient, history)


def _step(gradient: Array, history: deque[tuple[Array, Array, float]]) -> Array:
    step = -gradient
    if not history:
        return step * (_FIRST_STEP / (_inner(step, step) ** 0.5 + 1e-20))
    amounts = []
    for moved, turn, curvature in reversed(history):
        amounts.append(_inner(moved, step) / curvature)
        step -= amounts[-1] * turn
    _, turn, curvature = history[-1]
    step *= curvature / _inner(turn, turn)
    for moved, turn, curvature in history:
        step += (amounts.pop() - _inner(turn, step) / curvature) * moved
    return step / max(1.0, _inner(step, step) ** 0.5 / _LONGEST_STEP)


def _inner(first: Array, second: Array) -> float:
    return float(np.mean(first * second))
