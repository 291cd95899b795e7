import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.ndimage import gaussian_filter

from bglamtool.aura.distance import distance
from bglamtool.core.errors import InputError
from bglamtool.evaluation.reference import reference_of
from bglamtool.evaluation.volume_reference import standard_of
from bglamtool.evaluation.volumes import compare_volume, evaluate_volume


@pytest.fixture(scope="module")
def sheet(blobs):
    return blobs(0, 96)[40]


@pytest.fixture(scope="module")
def standard(sheet):
    return standard_of(sheet, 8, 5, 1)


@pytest.fixture(scope="module")
def volume(blobs):
    return blobs(1)


def failed(result):
    return {name for name, finding in result.findings.items() if finding.verdict == "failure"}


def test_a_volume_of_the_same_process_passes_every_part(standard, volume):
    result = compare_volume(standard, volume)
    assert list(result.findings) == ["x", "y", "z", "oblique", "smoothness"]
    assert all(finding.counts for finding in result.findings.values())
    assert (result.verdict, failed(result), result.microstructure) == ("success", set(), None)


def test_shuffled_and_blurred_volumes_fail(standard, volume):
    shuffled = np.random.default_rng(0).permutation(volume.ravel()).reshape(volume.shape)
    assert failed(compare_volume(standard, shuffled)) >= {"x", "y", "z", "smoothness"}
    assert "blurrier" in compare_volume(standard, gaussian_filter(volume, 1.5)).reason


@pytest.mark.parametrize("axis", range(3))
def test_an_extruded_image_passes_only_across_its_own_axis(standard, sheet, axis):
    result = compare_volume(standard, np.stack([sheet] * 32, axis))
    assert failed(result) == {"x", "y", "z", "oblique"} - {"zyx"[axis]}
    assert result.findings["zyx"[axis]].distance == pytest.approx(0)


def test_streaks_along_a_diagonal_show_in_oblique_sections(standard, sheet):
    sheared = [sheet[z : z + 48, z : z + 48] for z in range(48)]
    assert compare_volume(standard, sheared).findings["oblique"].score > 2


def test_unrelated_slices_are_not_smooth_even_to_a_reference(sheet, volume):
    mixed = np.random.default_rng(0).permutation(volume)
    for example in (sheet, reference_of(sheet)):
        result = evaluate_volume(example, mixed)
        assert failed(result) >= {"x", "y", "smoothness"}
        assert "from slice to slice along z" in result.findings["smoothness"].reason


def test_one_sudden_change_fails_smoothness_alone(standard, volume):
    result = compare_volume(standard, np.roll(volume, 21, axis=2))
    assert failed(result) == {"smoothness"}
    assert "along x it changes suddenly" in result.reason


def test_layers_may_change_suddenly_and_leave_one_axis_free():
    layers = np.tile(np.uint8([0] * 5 + [200] * 3)[:, None], (40, 5, 40))
    for example, volume, free in [
        (layers[0], layers, "y"),
        (reference_of(layers[0]), layers.swapaxes(0, 1), "z"),
    ]:
        result = evaluate_volume(example, volume)
        uncounted = {name for name, finding in result.findings.items() if not finding.counts}
        assert (result.verdict, uncounted) == ("success", {free, "oblique"})


def test_three_examples_are_for_x_y_and_z_and_are_not_turned(blobs):
    source, volume = (blobs(seed, sigmas=(1, 2, 4)) for seed in (2, 3))
    examples = [source.take(20, axis) for axis in (2, 1, 0)]
    assert evaluate_volume(examples, volume).verdict == "success"
    assert failed(evaluate_volume([examples[0].T, *examples[1:]], volume)) >= {"x"}


def test_an_example_volume_is_compared_direction_by_direction(blobs):
    source, volume = (blobs(seed, 32, (1, 1, 3)) > 150 for seed in (2, 3))
    standard = standard_of(source, 8, 5, 1)
    result = compare_volume(standard, volume)
    assert (result.verdict, result.findings["oblique"].counts) == ("success", True)
    assert result.example_microstructure.phases[0].spans == "xyz"
    assert compare_volume(standard, volume.T).verdict == "failure"


def test_one_plane_has_the_distance_of_that_image(sheet, volume):
    result = evaluate_volume([sheet] * 3, volume[:1], levels=4, window=3)
    assert list(result.findings) == ["z", "smoothness"]
    assert result.distance == pytest.approx(distance(sheet, volume[0], levels=4, window=3))


def test_type_channels_and_transparent_voxels_do_not_matter(standard, volume):
    expected = compare_volume(standard, volume).score
    deep = np.stack([volume * np.uint16(256)] * 3, axis=-1)
    assert compare_volume(standard, deep).score == pytest.approx(expected)
    holed = np.stack([volume, np.full_like(volume, 255)], axis=-1)
    holed[:9] = holed[:, 20:30, 20:30] = 0
    assert compare_volume(standard, holed).verdict == "success"


@settings(max_examples=12)
@given(st.permutations([1, 5, 17]) | st.tuples(*[st.integers(5, 18)] * 3), st.integers(1, 4))
def test_any_box_of_a_flat_colour_passes(shape, channels):
    result = evaluate_volume(np.full((6, 7, channels), 0.5), np.full((*shape, channels), 0.5))
    assert (result.verdict, result.distance) == ("success", 0)
    assert result.microstructure.interface_density == 0


@pytest.mark.parametrize(
    ("example", "shape", "message"),
    [
        (np.eye(8), (8, 8), "the volume has shape"),
        (np.eye(8), (4, 4, 9), "9x4x4, and none of its slices holds the 5x5 window"),
        (np.eye(8), (8, 8, 8, 2), "every voxel of the volume is transparent"),
        (np.eye(3), (8, 8, 8), "the example is 3x3"),
        ([np.eye(8)] * 2, (8, 8, 8), "there are 2 examples"),
        (np.ones((1, 8, 8)), (8, 1, 8), "thin along different axes"),
    ],
)
def test_refusals(example, shape, message):
    with pytest.raises(InputError, match=message):
        evaluate_volume(example, np.zeros(shape))
