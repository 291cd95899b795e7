import numpy as np
import pytest
from scipy.ndimage import gaussian_filter


@pytest.fixture(scope="session")
def discs():
    """Makes a homogeneous texture with sharp shapes: overlapping warm discs, a little noisy."""

    def make(seed, side=128):
        random = np.random.default_rng(seed)
        image = np.full((side + 32, side + 32, 3), 60.0)
        reach = np.hypot(*np.mgrid[-8:9, -8:9])
        for top, left in random.integers(0, side + 16, (side**2 // 20, 2)):
            colour = np.array([1, 0.8, 0.5]) * random.uniform(50, 230)
            image[top : top + 17, left : left + 17][reach < random.uniform(3, 8)] = colour
        return (image[16:-16, 16:-16] + random.normal(0, 2, (side, side, 1))).astype(np.uint8)

    return make


@pytest.fixture(scope="session")
def example(discs):
    return discs(0)


@pytest.fixture(scope="session")
def sibling(discs):
    return discs(1)


@pytest.fixture(scope="session")
def blobs():
    """Makes an isotropic 8-bit volume, or with three `sigmas` a stretched one. It does not tile."""

    def make(seed, side=48, sigmas=1.5):
        noise = gaussian_filter(np.random.default_rng(seed).normal(size=(side,) * 3), sigmas)
        return (128 + 100 * np.tanh(noise / noise.std())).astype(np.uint8)

    return make
