"""Chooses the matrices of a set that the others do not explain.

Neighbouring offsets have much the same matrix. The thesis's synthesis may therefore take them as
mixtures of a few sources, found by independent component analysis, and keep one for each source.
"""

import warnings

import numpy as np

from bglamtool.core.arrays import Array

_KEPT_VARIANCE = 0.95
_MOST_ITERATIONS = 50


def independent_matrices(matrices: Array) -> Array:
    """The rising indices of an independent subset of (matrix, level, level) counts; at least one.

    Each normalized matrix is one mixed signal, with an observation for each entry. There are as
    many sources as principal components hold 95% of the variance. FastICA separates them, and each
    source is stood for by the matrix that correlates with it most, of those not yet taken.
    """
    flat = matrices.reshape(len(matrices), -1)
    signals = flat / np.maximum(flat.sum(axis=1, keepdims=True), 1)
    signals -= signals.mean(axis=1, keepdims=True)
    _, spreads, principal = np.linalg.svd(signals, full_matrices=False)
    variances = np.cumsum(spreads**2)
    count = int(np.searchsorted(variances, _KEPT_VARIANCE * variances[-1])) + 1
    sources = _separate(principal[:count]) if count > 1 else principal[:1]
    lengths = np.linalg.norm(signals, axis=1)
    # Rounded, so that equal matrices tie and the first of them is taken.
    likeness = (np.abs(sources @ signals.T) / np.where(lengths > 0, lengths, 1)).round(9)
    chosen = []
    for _ in range(count):
        source, matrix = np.unravel_index(likeness.argmax(), likeness.shape)
        chosen.append(matrix)
        likeness[source, :] = likeness[:, matrix] = -1
    return np.sort(chosen)


def _separate(principal: Array) -> Array:
    """Independent sources of unit length, from orthonormal signals."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    count, observations = principal.shape
    analysis = FastICA(whiten=False, fun="cube", w_init=np.eye(count), max_iter=_MOST_ITERATIONS)
    with warnings.catch_warnings():
        # Sources that are not fully separated still span the same space.
        warnings.simplefilter("ignore", ConvergenceWarning)
        analysis.fit(principal.T * np.sqrt(observations))
    return analysis.components_ @ principal
