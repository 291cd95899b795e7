import numpy as np
import pytest
from scipy import ndimage

from bglamtool.imaging.repeats import find_repeats


def blurred_noise(seed, shape, blur):
    noise = np.random.default_rng(seed).normal(size=(*shape, 3))
    noise = ndimage.gaussian_filter(noise, (blur, blur, 0), mode="wrap")
    return (noise / noise.std()).astype(np.float32)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("cell", [(48, 48), (40, 57)])
def test_a_lattice_of_two_repeats_is_found(cell, masked):
    image = np.tile(blurred_noise(0, cell, 2), (2, 2, 1))
    image += 0.3 * blurred_noise(1, image.shape[:2], 0)
    known = np.ones(image.shape[:2], bool)
    known[10:30, 20:45] = not masked
    waves = find_repeats(image * known[..., None], known)
    assert waves.shape == (2, 2)
    turns = waves * cell
    assert np.abs(turns - turns.round()).max() < 0.02
    assert abs(np.linalg.det(turns.round())) == pytest.approx(1)


@pytest.mark.parametrize("blur", [0, 1, 2, 4])
@pytest.mark.parametrize("seed", range(4))
def test_noise_has_no_lattice(seed, blur):
    assert not len(find_repeats(blurred_noise(seed, (96, 110), blur), np.ones((96, 110), bool)))


@pytest.mark.parametrize("shape", [(1, 1), (15, 200), (16, 16), (17, 300), (64, 64)])
def test_flat_and_barely_known_images_have_none(shape):
    known = np.ones(shape, bool)
    assert not len(find_repeats(np.full((*shape, 3), 0.3, np.float32), known))
    known.flat[1:] = False
    assert not len(find_repeats(blurred_noise(0, shape, 1), known))
