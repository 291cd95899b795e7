"""What a file says about its pixels: profiles, spacing, ranges, no data, bands and odd headers."""

import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from bglamtool.core.errors import InputError, InputWarning
from bglamtool.core.notices import listening
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io.images import load_image, read_image, write_image

RGB = np.random.default_rng(0).integers(1, 255, (12, 16, 3), np.uint8)
GRAY = RGB[..., 0].copy()
BANDS = np.random.default_rng(1).integers(1, 4000, (12, 16, 5), np.uint16)
HEIGHTS = GRAY.astype(np.float32) + 100
HOLE = np.indices(GRAY.shape).sum(axis=0) < 4
WIDE = imagecodecs.cms_profile("adobergb")
LINEAR_GRAY = imagecodecs.cms_profile("gray", gamma=1.0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def said():
    texts = []
    with listening(lambda notice: texts.append(notice.text)):
        yield texts


def chunk(kind, body):
    return len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4)


def turning_exif():
    exif = Image.Exif()
    exif[274] = 6
    return exif.tobytes()


@pytest.mark.parametrize(
    ("path", "pixels", "profile"),
    [(f"a.{extension}", RGB, WIDE) for extension in ("png", "jpg", "tif", "webp")]
    + [(f"a.{extension}", GRAY, LINEAR_GRAY) for extension in ("png", "jpg", "tif")]
    + [("a.png", BANDS[..., :3], WIDE)],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_profile_is_written_and_read(path, pixels, profile):
    write_image(path, Raster(pixels, profile=profile))
    with Image.open(path) as picture:
        assert picture.info["icc_profile"] == profile
    assert load_image(path).profile == profile


@pytest.mark.parametrize(("path", "pixels"), [("a.bmp", RGB), ("a.npy", RGB), ("a.png", GRAY)])
def test_a_lost_profile_is_named_unless_it_is_srgb(path, pixels):
    write_image(path, Raster(pixels, profile=imagecodecs.cms_profile("srgb")))
    with pytest.warns(InputWarning, match="colour profile"):
        write_image(path, Raster(pixels, profile=WIDE))
    assert load_image(path).profile is None


def gray_inks_profile():
    """A printer's profile in which no ink is white, and any full ink is a middle gray."""
    ramp = bytes(range(256))
    grid = bytes([255, 128, 128] + [128, 128, 128] * 15)
    matrix = struct.pack(">9i", *(np.eye(3, dtype=int).ravel() << 16))
    table = b"mft1" + bytes([0, 0, 0, 0, 4, 3, 2, 0]) + matrix + ramp * 4 + grid + ramp * 3
    header = struct.pack(">I4xI12s12x4s", 144 + len(table), 0x02100000, b"prtrCMYKLab ", b"acsp")
    return header.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


@pytest.mark.parametrize("path", ["a.jpg", "a.tif"])
def test_a_cmyk_profile_converts_and_is_not_kept(path):
    Image.new("CMYK", (8, 8), (255, 0, 0, 0)).save(path, icc_profile=gray_inks_profile())
    raster = load_image(path)
    assert raster.profile is None
    assert np.ptp(raster.pixels) < 4


@pytest.mark.parametrize(
    ("path", "pixels"),
    [("a.tif", GRAY), ("a.tif", RGB), ("a.tif", BANDS[..., :3]), ("a.tif", HEIGHTS.astype(float))],
)
@pytest.mark.parametrize(
    "spacing",
    [
        Spacing((0.3, 0.65), "um"),
        Spacing((30, 30), "m"),
        Spacing((2, 1)),
        Spacing((1e-11, 1e-11), "m"),
    ],
)
def test_spacing_is_written_and_read(path, pixels, spacing):
    write_image(path, Raster(pixels, spacing=spacing))
    assert load_image(path).spacing == spacing
    assert_array_equal(read_image(path), pixels, strict=True)


@pytest.mark.parametrize("path", ["a.png", "a.jpg"])
def test_a_density_is_a_spacing(path):
    write_image(path, Raster(GRAY, spacing=Spacing((10,), "um")))
    assert load_image(path).spacing == Spacing((10, 10), "um")


@pytest.mark.parametrize("path", ["a.png", "a.jpg", "a.tif"])
@pytest.mark.parametrize("dpi", [72, 96, 300])
def test_a_default_density_is_no_spacing(path, dpi):
    Image.fromarray(GRAY).save(path, dpi=(dpi, dpi))
    assert load_image(path).spacing is None


def geo_tags(model):
    keys = (1, 1, 0, 1, 1024, 0, 1, model)
    return [(33550, "d", 3, (0.5, 0.25, 0)), (34735, "H", len(keys), keys)]


@pytest.mark.parametrize(
    ("options", "unit"),
    [
        ({"imagej": True, "resolution": (2, 4), "metadata": {"unit": "\\u00B5m"}}, "um"),
        ({"ome": True, "metadata": {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25}}, "um"),
        ({"resolution": (20, 40), "resolutionunit": "centimeter"}, "mm"),
        ({"extratags": geo_tags(1)}, "m"),
        ({"extratags": geo_tags(2)}, "deg"),
    ],
)
def test_each_way_to_state_a_spacing(options, unit):
    tifffile.imwrite("a.tif", GRAY, **options)
    assert load_image("a.tif").spacing == Spacing((0.25, 0.5), unit)
    assert load_image("a.tif", spacing=Spacing((3,), "nm")).spacing == Spacing((3, 3), "nm")


def test_declared_bits_give_the_range():
    values = BANDS[..., 0]
    tifffile.imwrite("ome.tif", values, ome=True, metadata={"SignificantBits": 12})
    tifffile.imwrite("most.tif", values, extratags=[(281, "H", 1, 4095)])
    Path("a.jpg").write_bytes(imagecodecs.jpeg8_encode(values.copy(), bitspersample=12))
    for path in ("ome.tif", "most.tif", "a.jpg"):
        assert load_image(path).value_range == (0, 4096)
    tifffile.imwrite("scaled.tif", values * 16, ome=True, metadata={"SignificantBits": 12})
    assert load_image("scaled.tif").value_range is None


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (GRAY, {"colormap": np.outer([0, 0, 257], range(256)).astype(np.uint16)}),
        (GRAY, {"photometric": "miniswhite"}),
        (BANDS[..., 0], {"photometric": "miniswhite"}),
    ],
)
def test_imagej_files_give_their_stored_values(values, options):
    tifffile.imwrite("a.tif", values, description="ImageJ=1.53t\n", metadata=None, **options)
    assert_array_equal(read_image("a.tif"), values, strict=True)


@pytest.mark.parametrize(
    ("filler", "declared", "given"),
    [
        (np.nan, None, None),
        (np.inf, None, None),
        (-9999, "-9999", None),
        (-9999.9, None, -9999.9),
        (np.finfo(np.float32).min, "-3.40282e+38", None),
        (np.finfo(np.float32).min, None, -3.4e38),
    ],
)
def test_no_data_is_left_out(filler, declared, given, said):
    tags = [(42113, "s", 0, declared)] if declared else []
    tifffile.imwrite("a.tif", np.where(HOLE, np.float32(filler), HEIGHTS), extratags=tags)
    raster = load_image("a.tif", nodata=given)
    assert_array_equal(raster.valid, ~HOLE)
    assert_array_equal(raster.pixels[~HOLE], HEIGHTS[~HOLE])
    assert np.isin(raster.pixels, HEIGHTS[~HOLE]).all()
    assert said == ["a.tif: left out 10 of 192 pixels with no data"]


def test_a_mask_page_marks_no_data():
    with tifffile.TiffWriter("a.tif") as tiff:
        tiff.write(RGB, metadata=None)
        tiff.write(~HOLE, photometric="mask", subfiletype=4, metadata=None)
    assert_array_equal(load_image("a.tif").valid, ~HOLE)


def test_a_strong_colour_is_data():
    write_image("a.png", np.uint8([[(0, 0, 0), (255, 0, 0)]]))
    assert load_image("a.png", nodata=0).valid.tolist() == [[False, True]]


def test_nothing_but_nan_is_refused():
    np.save("a.npy", np.full((4, 4), np.nan))
    with pytest.raises(InputError, match=r"a\.npy: all its pixels"):
        load_image("a.npy")
    with pytest.raises(InputError, match="load_image"):
        read_image("a.npy")


@pytest.mark.parametrize("filler", [np.float32(-9999), np.float32(-3.4e38), np.int16(-32768)])
def test_an_undeclared_filler_is_named(filler):
    np.save("a.npy", np.where(HOLE, filler, HEIGHTS.astype(filler.dtype)))
    with pytest.warns(InputWarning, match="--nodata"):
        assert load_image("a.npy").valid is None


@pytest.mark.parametrize("layout", ["contig", "separate", "imagej", "ome", "npy"])
def test_bands_are_chosen(layout):
    path, planes = "a.npy" if layout == "npy" else "a.tif", np.moveaxis(BANDS, 2, 0)
    if layout == "npy":
        np.save(path, BANDS)
    elif layout in ("imagej", "ome"):
        tifffile.imwrite(path, planes, metadata={"axes": "CYX"}, **{layout: True})
    else:
        stored = BANDS if layout == "contig" else planes
        tifffile.imwrite(path, stored, photometric="minisblack", planarconfig=layout)
    assert_array_equal(load_image(path, bands=[4]).pixels, BANDS[..., 3])
    assert_array_equal(load_image(path, bands=[5, 1, 2]).pixels, BANDS[..., [4, 0, 1]])
    for bands in (None, [0], [6], [1, 2]):
        with pytest.raises(InputError, match="--bands"):
            load_image(path, bands=bands)


def test_a_dropped_band_is_named():
    tifffile.imwrite("a.tif", RGB[..., :2], planarconfig="contig", extrasamples=["unspecified"])
    with pytest.warns(InputWarning, match="band 2 of 2; --bands"):
        assert_array_equal(read_image("a.tif"), GRAY)
    assert_array_equal(load_image("a.tif", bands=[2]).pixels, RGB[..., 1])


@pytest.mark.parametrize(("count", "dtype"), [(2, "float32"), (3, "bool"), (6, "uint8")])
def test_one_hot_arrays_become_labels(count, dtype, said):
    np.save("a.npy", np.eye(count, dtype=dtype)[GRAY % count])
    assert_array_equal(read_image("a.npy"), GRAY % count)
    assert "one-hot" in said[0]


def test_other_layouts_of_arrays(said):
    for pixels in (GRAY, RGB):
        np.save("a.npy", pixels[None])
        assert_array_equal(read_image("a.npy"), pixels)
    assert not said
    np.save("a.npy", RGB[..., :2])
    assert_array_equal(read_image("a.npy"), RGB[..., :2])
    assert "gray and alpha" in said[0]


@pytest.mark.parametrize(
    "extra",
    [
        chunk(b"iTXt", b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(b" " * 2**21)),
        chunk(b"tEXt", b"a\0b")[:-1] + b"?",
        chunk(b"iCCP", b"a\0\0rubbish"),
    ],
    ids=["long text", "checksum", "profile"],
)
def test_odd_metadata_does_not_spoil_a_png(extra):
    content = imagecodecs.png_encode(GRAY)
    Path("a.png").write_bytes(content[:33] + extra + content[33:])
    assert_array_equal(read_image("a.png"), GRAY)


def test_deep_pictures_come_upright():
    pixels, exif = BANDS[..., :3].copy(), turning_exif()
    png = imagecodecs.png_encode(pixels)
    Path("a.png").write_bytes(png[:-12] + chunk(b"eXIf", exif[6:]) + png[-12:])
    jpeg = imagecodecs.jpeg8_encode(pixels[..., 0].copy(), lossless=True, bitspersample=12)
    Path("a.jpg").write_bytes(b"\xff\xd8\xff\xe1" + (len(exif) + 2).to_bytes(2) + exif + jpeg[2:])
    assert_array_equal(read_image("a.png"), np.rot90(pixels, -1))
    assert_array_equal(read_image("a.jpg"), np.rot90(pixels[..., 0], -1))


def test_a_tga_without_alpha_bits_is_opaque():
    header = struct.pack("<2xB9xHHBB", 2, 16, 12, 32, 0x20)
    Path("a.tga").write_bytes(header + np.dstack([RGB[..., ::-1], 0 * GRAY]).tobytes())
    assert_array_equal(read_image("a.tga"), RGB)


def test_a_cmyk_pam_gives_rgb():
    header = b"P7\nWIDTH 16\nHEIGHT 12\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\n"
    Path("a.pam").write_bytes(header + np.dstack([255 - RGB, 0 * GRAY]).tobytes())
    assert_allclose(read_image("a.pam"), RGB)
