"""The features of Qin's thesis (equation 6.1): the normalized BGLAMs of a window."""

import numpy as np

from bglamtool.aura.matrices import analyze
from bglamtool.classification.features import FeatureSpec, gray_of
from bglamtool.core.arrays import Array


def extract(image: Array, spec: FeatureSpec) -> Array:
    """(offset, level, level), flattened, with the offsets row by row."""
    gray = gray_of(image).astype(np.uint8)
    return analyze(gray, levels=8, window=5, threads=1).normalized.ravel()
