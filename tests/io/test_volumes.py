import os
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from hypothesis import given, strategies as st
from PIL import Image, ImageSequence

from bglamtool.core.arrays import as_volume, looks_like_volume
from bglamtool.core.errors import InputError
from bglamtool.io import slice_folders, volume_checks
from bglamtool.io.volumes import check_volume_writable, is_volume, read_volume, write_volume

NAMES = ["v.npy", "v.tif", "v.vti", "slices"]
X, Y, Z = 4, 2, 1


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noise(shape=(5, 6, 7), dtype="uint8"):
    return (np.random.default_rng(0).random(shape) * 250).astype(dtype)


def marker_by_npy(path):
    with open(path, "rb") as file:
        content = file.read()
    (length,) = struct.unpack("<H", content[8:10])
    assert b"'fortran_order': False, 'shape': (5, 6, 7)" in content[: 10 + length]
    at = content[10 + length :].index(255)
    return at % 7, at // 7 % 6, at // 42


def marker_in_pictures(pictures):
    (found,) = [(*p.getbbox()[:2], z) for z, p in enumerate(pictures) if p.getbbox()]
    return found


def marker_by_pillow_pages(path):
    with Image.open(path) as stack:
        assert (stack.size, stack.n_frames) == ((7, 6), 5)
        assert "slices=5" in stack.tag_v2[270]
        return marker_in_pictures(ImageSequence.Iterator(stack))


def marker_by_pillow_files(path):
    pictures = []
    for name in sorted(os.listdir(path)):
        with Image.open(os.path.join(path, name)) as picture:
            pictures.append(picture.copy())
    return marker_in_pictures(pictures)


def marker_by_the_vtk_manual(path):
    """Appended data follows an underscore and a byte count; x runs fastest, then y, then z."""
    with open(path, "rb") as file:
        head, _, rest = file.read().partition(b'<AppendedData encoding="raw">')
    root = ElementTree.fromstring(head + b"</VTKFile>")
    assert (root.get("type"), root.get("byte_order")) == ("ImageData", "LittleEndian")
    assert root.find("ImageData").get("WholeExtent") == "0 6 0 5 0 4"
    array = root.find("ImageData/Piece[@Extent='0 6 0 5 0 4']/PointData/DataArray")
    assert array.get("type") == "UInt8"
    data = rest[rest.index(b"_") + 1 + int(array.get("offset")) :]
    word = {"UInt32": "<I", "UInt64": "<Q"}[root.get("header_type")]
    assert struct.unpack_from(word, data) == (7 * 6 * 5,)
    values = data[struct.calcsize(word) :]
    assert values[210:].split() == [b"</AppendedData>", b"</VTKFile>"]
    at = values.index(255)
    return at % 7, at // 7 % 6, at // 42


READERS = [marker_by_npy, marker_by_pillow_pages, marker_by_the_vtk_manual, marker_by_pillow_files]


@pytest.mark.parametrize(("name", "reader"), list(zip(NAMES, READERS, strict=True)))
def test_an_independent_reader_finds_the_marker_voxel(name, reader):
    volume = np.zeros((5, 6, 7), np.uint8)
    volume[Z, Y, X] = 255
    write_volume(name, volume)
    assert reader(name) == (X, Y, Z)
    assert is_volume(name)


@given(
    st.sampled_from(NAMES),
    st.tuples(*[st.integers(1, 5)] * 3),
    st.sampled_from([(), (2,), (3,), (4,)]),
    st.sampled_from(["uint8", "uint16", "int32", "float32", "float64"]),
)
def test_what_is_written_is_read_back(tmp_path_factory, name, sides, channels, dtype):
    path, volume = tmp_path_factory.mktemp("v") / name, noise(sides + channels, dtype)
    write_volume(path, volume)
    np.testing.assert_array_equal(read_volume(path), volume, strict=True)


@pytest.mark.parametrize(
    ("shape", "dtype"), [((3, 6, 7), "u2"), ((3, 6, 7, 3), "u1"), ((4, 6, 7), "f8")]
)
def test_tifffile_sees_a_z_stack(shape, dtype):
    write_volume("v.TIFF", noise(shape, dtype))
    with tifffile.TiffFile("v.TIFF") as tiff:
        assert tiff.series[0].axes == "ZYXS"[: len(shape)]
        np.testing.assert_array_equal(tiff.asarray(), noise(shape, dtype))


def test_stacks_of_other_writers_are_read():
    gray, colour = noise(), noise((5, 6, 7, 3))
    for plane in gray:
        tifffile.imwrite("appended.tif", plane, append=True)
    first, *rest = map(Image.fromarray, gray)
    first.save("pillow.tif", save_all=True, append_images=rest, compression="tiff_lzw")
    tifffile.imwrite("channels.tif", gray, imagej=True)
    tifffile.imwrite("large.tif", gray, imagej=True, truncate=True)
    tifffile.imwrite("v.ome.tif", gray, metadata={"axes": "ZYX"})
    for name in os.listdir():
        assert is_volume(name)
        np.testing.assert_array_equal(read_volume(name), gray)
    tifffile.imwrite("c.tif", np.moveaxis(colour, 3, 1), imagej=True, metadata={"axes": "ZCYX"})
    np.testing.assert_array_equal(read_volume("c.tif"), colour)


def test_an_archive_gives_its_only_array_or_the_one_named_volume():
    np.savez_compressed("one.npz", noise() > 99)
    np.savez("named.npz", spacing=[1, 1, 2], volume=noise())
    np.testing.assert_array_equal(read_volume("one.npz"), (noise() > 99) * 255)
    np.testing.assert_array_equal(read_volume("named.npz"), noise())


def test_slices_are_read_in_natural_order(tmp_path):
    for number in (10, 2, 1):
        Image.new("L", (3, 2), number).save(f"scan {number}.PNG")
    (tmp_path / "notes.txt").write_text("not a slice")
    (tmp_path / "._scan 1.png").write_text("hidden")
    assert read_volume(".")[:, 0, 0].tolist() == [1, 2, 10]


def test_a_smaller_stack_leaves_no_stale_slice():
    write_volume("out.d/", noise(dtype="float32"))
    write_volume("out.d/", noise((2, 3, 4)))
    assert sorted(os.listdir("out.d")) == ["bglam_0000.png", "bglam_0001.png"]
    assert os.listdir() == ["out.d"]


def test_a_failed_write_keeps_the_earlier_stack(monkeypatch):
    write_volume("out", noise())
    write_image = slice_folders.write_image

    def until_the_disk_is_full(path, image):
        if path.name == "bglam_0001.png":
            raise OSError(28, "No space left")
        write_image(path, image)

    monkeypatch.setattr(slice_folders, "write_image", until_the_disk_is_full)
    with pytest.raises(InputError, match="out: cannot be written"):
        write_volume("out", noise((3, 3, 3)))
    assert os.listdir() == ["out"]
    np.testing.assert_array_equal(read_volume("out"), noise())


def test_a_folder_with_other_files_is_left_alone():
    os.mkdir("scan")
    Image.new("L", (3, 2)).save("scan/slice_0000.png")
    with pytest.raises(InputError, match=r"holds slice_0000\.png"):
        write_volume("scan", noise())
    assert os.listdir("scan") == ["slice_0000.png"]


@pytest.mark.parametrize(
    ("path", "inputs", "words"),
    [
        ("v.png", [], "no format for volumes"),
        ("missing/v.npy", [], "does not exist"),
        ("missing/slices", [], "does not exist"),
        ("v.npy/", [], "is a file"),
        ("./", [], "current folder"),
        ("v.npy", ["v.npy"], "is an input"),
        ("slices", ["slices"], "holds an input"),
        ("slices", [None, "slices/bglam_0000.png"], "holds an input"),
    ],
)
def test_bad_outputs_are_refused(path, inputs, words):
    write_volume("v.npy", noise())
    write_volume("slices", noise())
    with pytest.raises(InputError, match=words):
        check_volume_writable(path, "uint8", 1, inputs=inputs)


def two_sizes(name):
    for side in (5, 6):
        tifffile.imwrite(name, noise((side, side)), append=True)


def two_kinds_of_slice(name):
    write_volume(name, noise())
    Image.new("RGB", (7, 6)).save(f"{name}/other.png")


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("v.npy", lambda name: None, "no such file"),
        ("v.npy", lambda name: open(name, "w").close(), "is empty"),
        ("v.png", Image.new("L", (3, 2)).save, "is not a volume"),
        ("v.npy", lambda name: np.save(name, noise((5, 6, 3))), "no volume"),
        ("v.npy", lambda name: np.save(name, noise(dtype=object)), "holds object"),
        ("v.npy", lambda name: np.save(name, noise() * np.nan), "NaN"),
        ("v.npz", lambda name: np.savez(name, noise(), noise()), "2 arrays"),
        ("v.tif", two_sizes, "different sizes"),
        ("v.tif", lambda name: tifffile.imwrite(name, noise((2, 5, 6, 7))), "one z-stack"),
        ("slices", os.mkdir, "no images"),
        ("slices", two_kinds_of_slice, "other.png: is 7x6 with 3"),
    ],
)
def test_bad_files_are_refused(name, make, words):
    make(name)
    with pytest.raises(InputError, match=words) as caught:
        read_volume(name)
    assert str(caught.value).startswith(name)


@pytest.mark.parametrize("name", NAMES[:3])
@pytest.mark.parametrize("dtype", ["uint8", "int32"])
@pytest.mark.parametrize("share", [0.3, 0.8])
def test_a_truncated_file_is_refused(name, dtype, share):
    write_volume(name, noise((5, 30, 30), dtype))
    os.truncate(name, int(os.path.getsize(name) * share))
    with pytest.raises(InputError, match="truncated"):
        read_volume(name)


@pytest.mark.parametrize("name", NAMES)
def test_too_many_voxels_are_refused(name, monkeypatch):
    write_volume(name, noise())
    monkeypatch.setattr(volume_checks, "MAX_VOXELS", 200)
    with pytest.raises(InputError, match="is 7x6x5, more than 200 voxels"):
        read_volume(name)


def test_images_are_no_volumes():
    colour = noise((6, 7, 3))
    np.save("i.npy", colour)
    tifffile.imwrite("i.tif", colour)
    Image.fromarray(colour).save("i.png")
    assert not any(map(is_volume, [*os.listdir(), "missing.npy"]))
    assert not looks_like_volume(colour)
    assert looks_like_volume(noise())
    assert looks_like_volume(as_volume(colour))


@pytest.mark.parametrize("shape", [(4, 4), (2, 2, 2, 5), (0, 5, 5)])
def test_other_shapes_are_refused(shape):
    with pytest.raises(InputError, match="the block has shape"):
        as_volume(np.zeros(shape), "the block")
