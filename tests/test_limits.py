"""Past a limit, or past the memory, the answer comes before anything large is allocated."""

import io
import json
import re
import struct
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
import tifffile
import trimesh
from PIL import Image

import bglamtool as library
from bglamtool import InputError
from bglamtool.core import limits, memory
from bglamtool.io import archive
from bglamtool.synthesis.solid.table import METHODS as SOLID_METHODS
from bglamtool.synthesis.table import METHODS

ROOT = Path(__file__).parent.parent
MODEL, CLASSIFIER = ROOT / "tests/data/model-v1.bglam", ROOT / "tests/data/classifier-v1.bglam"
EXAMPLE = np.random.default_rng(0).integers(0, 256, (64, 64), np.uint8)
HUGE = np.broadcast_to(EXAMPLE[0].repeat(64), (4096, 4096))


def test_the_page_states_every_limit():
    rows = re.findall(r"\| ([\d,]+)[^|]*\| `(MAX_\w+)` \|", (ROOT / "docs/limits.md").read_text())
    stated = {name: int(number.replace(",", "")) for number, name in rows}
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(memory, "total_memory", lambda: 2**25)


@pytest.mark.parametrize(
    "line",
    [
        "analyze e.npy --levels 1025",
        "analyze e.npy --window 65",
        "analyze e.npy --window 63 --levels 1024",
        "evaluate e.npy e.npy --window 63 --levels 1024",
        "synthesize e.npy -o o.png --scales 13",
        "synthesize e.npy -o o.png --method patch --patch 1025",
        "synthesize e.npy -o o.png --method heeger-bergen --iterations 1001",
        "synthesize e.npy -o o.png --threads 1025",
        "synthesize e.npy -o o.png --extend --size 8193",
        *(f"synthesize e.npy -o o.png --size 8193 --method {name}" for name in METHODS),
        *(f"synthesize3d e.npy -o o.npy --size 1025 --method {name}" for name in SOLID_METHODS),
    ],
)
def test_an_option_past_its_limit_is_refused(bglamtool, line):
    np.save("e.npy", EXAMPLE)
    bglamtool(*line.split()).assert_refused()


@pytest.mark.parametrize("method", METHODS)
def test_no_method_starts_on_what_cannot_fit(little_memory, method):
    with pytest.raises(InputError, match="GB of memory"):
        library.synthesize(EXAMPLE, 8192, method=method)


@pytest.mark.parametrize(
    "work",
    [
        lambda: library.analyze(HUGE),
        lambda: library.analyze(EXAMPLE, levels=1024),
        lambda: library.build_model(HUGE),
        lambda: library.evaluate(HUGE, EXAMPLE),
        lambda: library.evaluate(EXAMPLE, HUGE),
        lambda: library.evaluate_volume(EXAMPLE, np.broadcast_to(EXAMPLE, (8192, 64, 64))),
        lambda: library.synthesize(library.load_model(MODEL), 8192),
        lambda: library.extend(EXAMPLE, 1024),
        lambda: library.load_classifier(CLASSIFIER).predict([HUGE]),
        lambda: library.render(EXAMPLE.reshape(16, 16, 16), size=8192),
    ],
)
def test_other_work_that_cannot_fit_is_refused(little_memory, work):
    with pytest.raises(InputError, match="GB of memory"):
        work()


def encoded(form, mode="L", **options):
    buffer = io.BytesIO()
    Image.fromarray(EXAMPLE).convert(mode).save(buffer, form, **options)
    return bytearray(buffer.getvalue())


def test_an_image_that_cannot_fit_is_not_decoded(little_memory, tmp_path):
    content = encoded("GIF")
    content[6:10] = struct.pack("<HH", 16000, 16000)
    (tmp_path / "screen.gif").write_bytes(content)
    with pytest.raises(InputError, match=r"screen\.gif: reading it needs"):
        library.read_image(tmp_path / "screen.gif")


def short_jpeg(path):
    content = encoded("JPEG")
    sides = content.index(b"\xff\xc0") + 5
    content[sides : sides + 4] = struct.pack(">HH", 8000, 8000)
    path.write_bytes(content)


def short_npy(path):
    with path.open("wb") as file:
        header = {"descr": "<f8", "shape": (8000, 8000), "fortran_order": False}
        np.lib.format.write_array_header_1_0(file, header)


def tiff_of_few_tiles(path):
    tifffile.imwrite(path, EXAMPLE, tile=(16, 16), compression="zlib", metadata=None)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        for tag in ("ImageWidth", "ImageLength"):
            tiff.pages[0].tags[tag].overwrite(8000)


def stack_of_few_planes(path):
    tifffile.imwrite(path, np.stack([EXAMPLE] * 5), ome=True, metadata={"axes": "ZYX"})
    tifffile.tiffcomment(path, tifffile.tiffcomment(path).replace('Z="5"', 'Z="50000000"'))


def glb_of_zeros(path):
    document = {
        "asset": {"version": "2.0"},
        "accessors": [{"componentType": 5126, "count": 9_000_000, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    }
    text = json.dumps(document).encode()
    path.write_bytes(b"glTF" + struct.pack("<3I", 2, 20 + len(text), len(text)) + b"JSON" + text)


def model_that_declares(size, member="palette.npy"):
    def write(path):
        with zipfile.ZipFile(MODEL) as source, zipfile.ZipFile(path, "w") as copy:
            for name in source.namelist():
                copy.writestr(name, source.read(name))
            copy.getinfo(member).file_size = size

    return write


def model_of_bzip2(path):
    with zipfile.ZipFile(MODEL) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_BZIP2) as copy:
        copy.writestr("manifest.json", source.read("manifest.json"))


@pytest.mark.parametrize(
    ("name", "write", "read", "words"),
    [
        ("a.jpg", short_jpeg, "read_image", "truncated"),
        ("a.npy", short_npy, "read_image", "truncated"),
        ("a.tif", tiff_of_few_tiles, "read_image", "truncated"),
        ("a.tif", stack_of_few_planes, "read_volume", "truncated"),
        ("a.glb", glb_of_zeros, "read_mesh", "truncated"),
        ("a.bglam", model_that_declares(2**33), "load_model", "over 4 GiB"),
        ("a.bglam", model_that_declares(2**30), "load_model", "100 times its size"),
        ("a.bglam", model_that_declares(2**26), "load_model", "size of palette"),
        ("a.bglam", model_that_declares(2**26, "manifest.json"), "load_model", "manifest"),
        ("a.bglam", model_of_bzip2, "load_model", "packing"),
    ],
)
def test_a_small_file_that_claims_much_gets_no_memory(tmp_path, name, write, read, words):
    write(tmp_path / name)
    reader = getattr(library, read)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            reader(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def test_no_archive_is_written_that_would_be_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "_HARMLESS_BYTES", 1000)
    with pytest.raises(InputError, match="repeats"):
        archive.write_archive(tmp_path / "a", "test", 1, {}, {"zeros": np.zeros(10**5)})
    with pytest.raises(InputError, match="16 MiB"):
        archive.write_archive(tmp_path / "a", "test", 1, {"label": "x" * 2**24}, {})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("path", "kind", "load", "name", "value"),
    [
        (MODEL, "synthesis model", "load_model", "0/neighbours/columns", 0),
        (CLASSIFIER, "classifier", "load_classifier", "gains", 3e38),
    ],
)
def test_values_that_are_only_wrong_together_are_refused(tmp_path, path, kind, load, name, value):
    manifest, arrays = archive.read_archive(path, kind, 1)
    arrays[name] = np.full_like(arrays[name], value)
    archive.write_archive(tmp_path / "a.bglam", kind, 1, manifest, arrays)
    with pytest.raises(InputError, match="damaged"):
        getattr(library, load)(tmp_path / "a.bglam")


def test_every_placing_of_a_part_counts_towards_the_triangles(tmp_path):
    scene = trimesh.Scene({"ball": trimesh.creation.icosphere(5)})
    for number in range(500):
        scene.graph.update(f"copy {number}", geometry="ball")
    scene.export(tmp_path / "balls.glb")
    with pytest.raises(InputError, match="triangles"):
        library.read_mesh(tmp_path / "balls.glb")
