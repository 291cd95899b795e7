import os
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

from bglamtool.core.errors import InputError
from bglamtool.io.images import check_writable, read_image, write_image
from bglamtool.io.masks import read_mask

EXTENSIONS = ["png", "tif", "jpg", "webp", "bmp", "ppm", "tga", "npy"]


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("images"))
        yield


def noise(channels=3, dtype="uint8"):
    values = np.random.default_rng(0).random((13, 18, channels)).squeeze()
    return (values * (1 if "float" in dtype else np.iinfo(dtype).max)).astype(dtype)


def assert_reads(path, expected):
    assert_array_equal(read_image(path), expected, strict=True)


def assert_refused(path, message):
    with pytest.raises(InputError, match=message) as caught:
        read_image(path)
    assert str(caught.value).startswith(f"{path}: ")
    assert "\n" not in str(caught.value)


def png_bytes(width, height, rows):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    bodies = header, b"IDAT" + zlib.compress(rows), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, bodies))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("extension", "dtype"),
    [("png", "uint8"), ("PNG", "uint16"), ("tga", "uint8"), ("npy", "float64")]
    + [("tif", dtype) for dtype in ("uint8", "uint16", "int16", "float32")],
)
def test_round_trip(extension, dtype, channels):
    image = noise(channels, dtype)[::-1]
    write_image(f"a 石.{extension}", image)
    assert_reads(f"a 石.{extension}", image)


@pytest.mark.parametrize(
    ("extension", "channels"), [("bmp", 1), ("bmp", 3), ("pgm", 1), ("ppm", 3), ("webp", 4)]
)
def test_round_trip_of_narrower_formats(extension, channels):
    write_image(f"a.{extension}", noise(channels))
    assert_reads(f"a.{extension}", noise(channels))


def test_jpeg_is_written_closely():
    write_image("a.jpeg", noise())
    assert np.abs(read_image("a.jpeg") - noise().astype(int)).mean() < 5


def test_booleans_become_black_and_white():
    bits = noise(1) > 127
    write_image("a.png", bits)
    Image.fromarray(bits).save("b.png")
    tifffile.imwrite("c.tif", bits, photometric="minisblack")
    tifffile.imwrite("d.tif", ~bits, photometric="miniswhite")
    for path in ("a.png", "b.png", "c.tif", "d.tif"):
        assert_reads(path, bits * np.uint8(255))


def test_content_decides_the_format():
    Image.fromarray(noise()).save("wrong.jpg", "TIFF")
    assert_reads("wrong.jpg", noise())


@pytest.mark.parametrize("path", ["a.png", "a.gif", "a.tif", "a.bmp"])
def test_a_palette_gives_its_colours(path):
    picture = Image.fromarray(noise()).quantize(16)
    picture.save(path)
    assert_reads(path, np.asarray(picture.convert("RGB")))


def test_a_gray_palette_gives_gray_and_transparency_gives_alpha():
    gray = noise(1)
    for mode in ("P", "L"):
        Image.fromarray(gray).convert(mode).save("a.png", transparency=int(gray[0, 0]))
        assert_reads("a.png", np.dstack([gray, (gray != gray[0, 0]) * np.uint8(255)]))


@pytest.mark.parametrize("path", ["a.jpg", "a.tif"])
def test_cmyk_gives_rgb(path):
    picture = Image.new("CMYK", (8, 8), (255, 0, 100, 51))
    picture.save(path)
    assert_allclose(read_image(path), np.asarray(picture.convert("RGB")), atol=2)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("path", ["a.jpg", "a.png", "a.tif"])
def test_pictures_come_upright(path, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(noise()).save(path, exif=exif)
    with Image.open(path) as picture:
        assert_reads(path, np.asarray(ImageOps.exif_transpose(picture)))


def test_damaged_exif_is_ignored():
    Image.fromarray(noise()).save("a.png", exif=b"Exif\0\0rubbish")
    assert_reads("a.png", noise())


@pytest.mark.parametrize(("magic", "channels"), [("P5", 1), ("P6", 3), ("P2", 1), ("P3", 3)])
def test_sixteen_bit_pnm(magic, channels):
    image = noise(channels, "uint16")
    text = " ".join(map(str, image.ravel())).encode()
    body = image.astype(">u2").tobytes() if magic in ("P5", "P6") else text
    Path("a.pnm").write_bytes(f"{magic} 18 13 65535\n".encode() + body)
    assert_reads("a.pnm", image)


def test_tiff_planes_byte_order_compression_and_previews():
    image = noise(3, "uint16")
    with tifffile.TiffWriter("a.tif", byteorder=">") as tiff:
        planes = np.moveaxis(image, 2, 0)
        tiff.write(planes, photometric="rgb", planarconfig="separate", compression="lzw")
        tiff.write(image[::2, ::2], subfiletype=1)
    assert_reads("a.tif", image)


def test_premultiplied_alpha_is_undone():
    stored = np.array([[(10, 20, 51, 51), (0, 0, 0, 0)]], np.uint8)
    tifffile.imwrite("a.tif", stored, photometric="rgb", extrasamples=["assocalpha"])
    assert read_image("a.tif").tolist() == [[[50, 100, 255, 51], [0, 0, 0, 0]]]


def test_a_pipe_can_be_read():
    reader, writer = os.pipe()
    os.write(writer, png_bytes(2, 1, b"\0\1\2"))
    os.close(writer)
    assert read_image(f"/dev/fd/{reader}").tolist() == [[1, 2]]
    os.close(reader)


@pytest.mark.parametrize(
    "pixels",
    [
        [[0, 255]],
        [[0, 1]],
        [[6, 249]],
        [[(0, 0, 0), (255, 0, 0)]],
        [[(255, 0), (0, 255)]],
        [[(0, 255), (255, 254)]],
    ],
)
def test_a_mask_is_set_where_bright_or_opaque(pixels):
    write_image("a.png", np.array(pixels, np.uint8))
    assert read_mask("a.png").tolist() == [[False, True]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"BMX bikes, a list", "not an image"),
        (png_bytes(20000, 30000, b""), "20000x30000, more than"),
        (png_bytes(2, 3, b"\0\1\2"), "truncated"),
        (png_bytes(2, 1, b"\0\1\2")[:-13] + b"?" + png_bytes(2, 1, b"")[-12:], "damaged"),
        (b"P5 99999 99999 255\n", "more than"),
    ],
    ids=["empty", "text", "huge", "rows missing", "checksum", "huge PNM"],
)
def test_bad_content_is_refused(content, message):
    Path("a.png").write_bytes(content)
    assert_refused("a.png", message)


def test_a_missing_file_is_refused():
    assert_refused("gone.png", "no such file")


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_truncated_files_are_refused_in_silence(extension, capfd):
    path = Path(f"a.{extension}")
    write_image(path, noise())
    whole = path.read_bytes()
    for length in (20, len(whole) // 2, len(whole) - 40):
        path.write_bytes(whole[:length])
        assert_refused(path, "truncated")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("extension", EXTENSIONS)
@settings(max_examples=15)
@given(place=st.integers(0, 400), value=st.integers(0, 255))
def test_a_changed_byte_gives_an_image_or_a_message(extension, place, value):
    path = Path(f"a.{extension}")
    write_image(path, noise())
    content = bytearray(path.read_bytes())
    content[place] = value
    path.write_bytes(content)
    try:
        assert read_image(path).ndim in (2, 3)
    except InputError:
        assert_refused(path, ";")


@pytest.mark.parametrize("path", ["a.tif", "a.gif", "a.png", "a.webp"])
def test_several_pages_are_refused(path):
    first, second = Image.fromarray(noise()), Image.fromarray(~noise())
    first.save(path, save_all=True, append_images=[second])
    assert_refused(path, "several pages")


@pytest.mark.parametrize(
    ("channels", "photometric", "message"), [(3, "cielab", "CIELAB"), (6, "minisblack", "6 bands")]
)
def test_other_kinds_of_tiff_are_refused(channels, photometric, message):
    tifffile.imwrite("a.tif", noise(channels), photometric=photometric, planarconfig="contig")
    assert_refused("a.tif", message)


def test_a_tiff_that_claims_a_huge_size_is_refused():
    write_image("a.tif", noise())
    with tifffile.TiffFile("a.tif", mode="r+b") as tiff:
        tiff.pages[0].tags["ImageWidth"].overwrite(2**30)
    assert_refused("a.tif", "more than")


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[{}]]), "holds object"),
        (np.zeros((5, 5, 5)), "has shape"),
        (np.array([[np.nan]]), "NaN"),
    ],
)
def test_arrays_that_are_no_image_are_refused(array, message):
    np.save("a.npy", array)
    assert_refused("a.npy", message)


def test_an_array_that_claims_a_huge_size_is_refused():
    with open("a.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    assert_refused("a.npy", "more than")


@pytest.mark.parametrize(
    ("path", "dtype", "channels", "message"),
    [
        ("lossy.xyz", "uint8", 3, "use one of .png"),
        ("lossy", "uint8", 3, "extension"),
        ("lossy.jpg", "uint8", 4, "alpha"),
        ("lossy.jpg", "uint16", 1, "depth of uint16; use .png"),
        ("lossy.png", "float32", 1, "depth of float32; use .tif"),
    ],
)
def test_formats_that_would_lose_something_are_refused(path, dtype, channels, message):
    with pytest.raises(InputError, match=message):
        check_writable(path, dtype, channels)
    with pytest.raises(InputError, match=message):
        write_image(path, noise(channels, dtype))
    assert not Path(path).exists()


def test_a_side_too_long_for_the_format_is_refused():
    with pytest.raises(InputError, match="at most 16383"):
        write_image("a.webp", np.zeros((1, 16384), np.uint8))


def test_plain_png_loads_no_other_codec():
    Path("a.png").write_bytes(imagecodecs.png_encode(noise()))
    script = (
        "import sys; from bglamtool.io.images import *; "
        "write_image('b.png', read_image('a.png')); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"imagecodecs", "tifffile", "PIL.TiffImagePlugin"}.isdisjoint(loaded)


def test_of_a_phones_jpeg_the_first_picture_is_read():
    first, depth = Image.new("RGB", (8, 8), "white"), Image.new("L", (4, 4))
    first.save("phone.jpg", "MPO", save_all=True, append_images=[depth])
    assert_reads("phone.jpg", np.asarray(first))


def test_a_deep_jpeg_keeps_its_bits():
    pixels = noise(1, "uint16") >> 4
    content = imagecodecs.jpeg8_encode(pixels, lossless=True, bitspersample=12)
    Path("deep.jpg").write_bytes(content)
    assert_reads("deep.jpg", pixels)
    Path("deep.jpg").write_bytes(content[:-40])
    assert_refused("deep.jpg", "truncated")


def test_the_fourth_byte_of_a_bmp_is_alpha_if_it_varies():
    Image.fromarray(noise(4)).save("alpha.bmp")
    assert_reads("alpha.bmp", noise(4))
    Image.fromarray(noise(4) * np.uint8([1, 1, 1, 0])).save("padded.bmp")
    assert_reads("padded.bmp", noise(4)[..., :3])


def test_gray_gif_and_palette_tiff_keep_their_transparency():
    gray = noise(1)
    expected = np.dstack([gray, np.uint8(255) * (gray != gray[0, 0])])
    Image.fromarray(gray).save("key.gif", transparency=int(gray[0, 0]), optimize=False)
    picture = Image.fromarray(gray).convert("P").convert("PA")
    picture.putalpha(Image.fromarray(expected[..., 1]))
    picture.save("palette.tif")
    for path in ("key.gif", "palette.tif"):
        assert_reads(path, expected)


def test_pam_and_colour_pfm():
    header = b"P7\nWIDTH 18\nHEIGHT 13\n# note\nDEPTH 4\nMAXVAL 65535\nENDHDR\n"
    content = header + noise(4, "uint16").astype(">u2").tobytes()
    Path("a.pam").write_bytes(content)
    assert_reads("a.pam", noise(4, "uint16"))
    Path("a.pam").write_bytes(content * 2)
    assert_refused("a.pam", "several pages")
    Path("a.pfm").write_bytes(
        b"PF\n18 13\n1.0\n" + noise(3, "float32")[::-1].astype(">f4").tobytes()
    )
    assert_reads("a.pfm", noise(3, "float32"))


def test_a_damaged_heic_is_named():
    Path("phone.jpg").write_bytes(b"\0\0\0\x18ftypheic\0\0\0\0")
    assert_refused("phone.jpg", "HEIC")
