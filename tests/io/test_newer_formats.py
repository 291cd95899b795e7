"""HEIC, AVIF, EXR and DDS."""

import struct
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from bglamtool.core.errors import InputError, InputWarning
from bglamtool.io.images import load_image, read_image, write_image

ROWS, COLUMNS = np.indices((64, 96))
RGB = np.dstack([ROWS * 4, COLUMNS * 2, ROWS + COLUMNS]).astype(np.uint8)
FLOATS = np.random.default_rng(0).normal(size=(12, 16, 4)).astype(np.float32)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(path, **options):
    pillow_heif.register_heif_opener()
    Image.fromarray(RGB).save(path, **options)


def save_exr(channels):
    channels = {name: np.ascontiguousarray(values) for name, values in channels.items()}
    OpenEXR.File({"type": OpenEXR.scanlineimage}, channels).write("a.exr")


def dx10(layout, content, count=1):
    header = struct.pack("<4s4I56x2I4s40x", b"DDS ", 124, 0x1007, 4, 8, 32, 4, b"DX10")
    Path("a.dds").write_bytes(header + struct.pack("<5I", layout, 3, 0, count, 0) + content)


@pytest.mark.parametrize("path", ["a.heic", "a.avif"])
@pytest.mark.parametrize(("orientation", "turned"), [(6, np.rot90(RGB, -1)), (2, RGB[:, ::-1])])
def test_a_phones_picture_is_upright_and_has_its_profile(path, orientation, turned):
    exif, profile = Image.Exif(), imagecodecs.cms_profile("adobergb")
    exif[274] = orientation
    save(path, exif=exif.tobytes(), icc_profile=profile, quality=90)
    raster = load_image(path)
    assert_allclose(raster.pixels, turned, atol=10)
    assert raster.profile == profile


@pytest.mark.parametrize(("path", "bits"), [("a.heic", 10), ("a.avif", 10), ("a.avif", 12)])
def test_deep_pictures_fill_16_bits(path, bits):
    wide = RGB * np.uint16(257)
    if path == "a.heic":
        pillow_heif.from_bytes("RGB;16", (96, 64), wide.tobytes()).save(path, quality=90)
    else:
        content = imagecodecs.avif_encode(wide >> (16 - bits), bitspersample=bits, speed=10)
        Path(path).write_bytes(content)
    assert read_image(path).dtype == np.uint16
    assert_allclose(read_image(path), wide, atol=2000)


@pytest.mark.parametrize("dtype", ["float16", "float32"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_exr_round_trip(dtype, channels):
    pixels = FLOATS[..., :channels].squeeze().astype(dtype)
    write_image("a.exr", pixels)
    assert_array_equal(read_image("a.exr"), pixels, strict=True)


def test_whole_numbers_become_0_to_1_in_exr():
    write_image("a.exr", RGB)
    assert_allclose(read_image("a.exr"), RGB / 255, rtol=1e-6)


@pytest.mark.parametrize("names", ["RGB", "XYZ", "Z", ["N.x", "N.y", "N.z"], ["height"]])
def test_exr_channels_come_in_their_order(names):
    save_exr({name: FLOATS[..., place] for place, name in enumerate(names)})
    assert_array_equal(read_image("a.exr"), FLOATS[..., : len(names)].squeeze())


def test_other_exr_layers_are_named():
    half = FLOATS.astype(np.float16)
    save_exr({"R": half[..., 0], "G": half[..., 1], "B": half[..., 2], "Z": FLOATS[..., 3]})
    with pytest.warns(InputWarning, match=r"4 \(Z\)"):
        assert_array_equal(read_image("a.exr"), half[..., :3], strict=True)
    assert_array_equal(load_image("a.exr", bands=[4]).pixels, FLOATS[..., 3], strict=True)
    save_exr({"rough.Y": FLOATS[..., 0], "height.Y": FLOATS[..., 1]})
    with pytest.raises(InputError, match=r"1 \(height.Y\), 2 \(rough.Y\).*--bands"):
        read_image("a.exr")


@pytest.mark.parametrize("options", [{}, {"pixel_format": "DXT1"}, {"pixel_format": "DXT5"}])
def test_dds(options):
    save("a.dds", **options)
    assert_allclose(read_image("a.dds")[..., :3], RGB, atol=16 if options else 0)


def test_dds_layouts_that_pillow_lacks():
    dx10(91, bytes([1, 2, 3, 4]) * 32)
    assert read_image("a.dds")[0, 0].tolist() == [3, 2, 1, 4]
    dx10(72, (b"\0\xf8" + bytes(6)) * 2)
    assert read_image("a.dds")[0, 0].tolist() == [255, 0, 0, 255]
    dx10(95, (b"\x03" + b"\xff" * 15) * 2)
    assert read_image("a.dds").shape == (4, 8, 3)
    assert read_image("a.dds").max() > 1000
    dx10(28, bytes(256), count=2)
    with pytest.raises(InputError, match="several"):
        read_image("a.dds")


@pytest.mark.parametrize("path", ["a.heic", "a.avif", "a.exr", "a.dds"])
def test_damage_and_size_are_refused_in_silence(path, capfd, monkeypatch):
    write_image(path, RGB) if path == "a.exr" else save(path)
    whole = Path(path).read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr("bglamtool.io.decoding.MAX_PIXELS", 100)
        with pytest.raises(InputError, match="96x64, more than"):
            read_image(path)
    capfd.readouterr()
    for length in (40, len(whole) // 2, len(whole) - 40):
        Path(path).write_bytes(whole[:length])
        with pytest.raises(InputError, match="truncated"):
            read_image(path)
    assert capfd.readouterr() == ("", "")
