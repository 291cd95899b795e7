import numpy as np
import pytest
from PIL import Image, ImageSequence

from bglamtool.core.errors import InputError
from bglamtool.io.animations import write_animation
from bglamtool.reporting.solid.slices import slice_sheet, sweep

VOLUME = np.random.default_rng(0).integers(0, 256, (4, 6, 8, 3), np.uint8)


def test_the_sheet_shows_a_voxel_once_for_each_axis():
    volume = np.zeros((4, 4, 4, 3), np.uint8)
    volume[1, 2, 3, 0] = 255
    red = (slice_sheet(volume) == (255, 0, 0)).all(axis=2)
    assert red.sum() == 3 * 64 * 64
    slices_across = [np.flatnonzero(band.any(axis=0))[0] // 268 for band in np.array_split(red, 3)]
    assert slices_across == [1, 2, 3]


@pytest.mark.parametrize(("direction", "axis"), [("z", 0), ("y", 1), ("x", 2), ((0, 0, 3), 2)])
def test_along_an_axis_the_frames_are_the_slices(direction, axis):
    frames, slices = sweep(VOLUME, direction=direction), np.moveaxis(VOLUME, axis, 0)
    zoom = frames.shape[1] // slices.shape[1]
    np.testing.assert_array_equal(frames[:, ::zoom, ::zoom], slices)


def test_an_oblique_sweep_moves_along_its_direction():
    planes, rows, _ = np.indices((16, 16, 16))
    frames = sweep(np.sin((planes + rows) * np.pi / 8), direction=(1, 1, 0))
    assert np.ptp(frames, axis=(1, 2)).max() < 10
    assert np.ptp(frames) > 240


@pytest.mark.parametrize("extension", ["gif", "webp", "png"])
def test_an_animation_holds_the_frames_in_order(tmp_path, extension):
    frames = np.uint8([[200, 0, 0], [0, 200, 0], [0, 0, 200]])[:, None, None] + 0 * VOLUME[0]
    write_animation(tmp_path / f"a.{extension}", frames)
    with Image.open(tmp_path / f"a.{extension}") as animation:
        assert animation.info["loop"] == 0
        shown = [np.array(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(animation)]
    np.testing.assert_allclose(shown, frames, atol=4)


def test_deep_frames_are_refused(tmp_path):
    with pytest.raises(InputError, match="8-bit"):
        write_animation(tmp_path / "a.gif", VOLUME / 255)
