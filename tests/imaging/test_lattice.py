import numpy as np
import pytest

from bglamtool import read_image, synthesize
from bglamtool.imaging.lattice import (
    find_waves,
    lattice_planes,
    measure_drift,
    measure_template,
    phases,
)

EVERYWHERE = np.ones((128, 128), bool)
PLACES = np.indices((128, 128)).transpose(1, 2, 0) + 0.5


def test_the_basis_is_found_even_where_only_its_sums_have_power():
    basis = np.array([[5.3, 0.4], [-0.6, 6.2]]) / 128
    gray = np.cos(2 * np.pi * PLACES @ (np.array([[2, 0], [0, 2], [2, 1], [1, 2]]) @ basis).T).sum(
        2
    )
    change = find_waves(gray, EVERYWHERE) @ np.linalg.inv(basis)
    assert np.allclose(change, np.rint(change), atol=0.02)
    assert abs(np.linalg.det(change)) == pytest.approx(1, abs=0.03)


def test_the_phase_follows_stripes_that_bend():
    turns = PLACES[..., 1] / 14 + 0.2 * np.sin(PLACES[..., 0] / 30)
    gray = np.cos(2 * np.pi * turns)
    waves = find_waves(gray, EVERYWHERE)
    planes = lattice_planes(gray)
    drift = measure_drift(planes, EVERYWHERE, waves, measure_template(planes, EVERYWHERE, waves))
    found = phases(waves, drift, (128, 128), 1).view(np.complex64)[..., 0]
    assert abs(np.mean(found * np.exp(-2j * np.pi * turns * np.sign(waves[0, 1])))) > 0.98


@pytest.mark.parametrize("name", ["gravel", "grass", "pores"])
def test_an_irregular_texture_has_no_lattice(samples, name):
    assert len(find_waves(read_image(samples / f"{name}.png") / 255, EVERYWHERE)) == 0


@pytest.mark.parametrize("refine", [True, False])
def test_one_lattice_runs_through_the_whole_output(samples, refine):
    gray = synthesize(read_image(samples / "weave.png"), (250, 300), refine=refine).mean(axis=2)
    power = np.abs(np.fft.fft2(gray - gray.mean())) ** 2
    assert np.sort(power, axis=None)[-8:].sum() > 0.5 * power.sum()
