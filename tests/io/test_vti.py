"""The layouts of VTK's own writer, built here from the description of the format."""

import lzma
import zlib
from base64 import b64encode

import imagecodecs
import numpy as np
import pytest

from bglamtool.core.errors import InputError
from bglamtool.io.volumes import read_volume

VOLUME = np.arange(24, dtype=np.uint16).reshape(2, 3, 4) * 1000
TEXT = " ".join(map(str, VOLUME.ravel()))
ARRAY = f'<DataArray type="UInt16" Name="a" format="ascii">{TEXT}</DataArray>'
PACKERS = {"ZLib": zlib.compress, "LZMA": lzma.compress, "LZ4": imagecodecs.lz4_encode}


def piece(arrays=ARRAY, extent="0 3 0 2 0 1", group="PointData", active=""):
    return f'<Piece Extent="{extent}"><{group} {active}>{arrays}</{group}></Piece>'


@pytest.fixture
def read(tmp_path):
    def from_parts(pieces, attributes="", appended=b"", prologue=""):
        head = f'<?xml version="1.0"?>{prologue}<VTKFile type="ImageData" {attributes}>'
        text = f"{head}<ImageData>{pieces}</ImageData>"
        (tmp_path / "v.vti").write_bytes(text.encode() + appended + b"</VTKFile>")
        return read_volume(tmp_path / "v.vti")

    return from_parts


def test_text_on_points_and_on_cells(read):
    other = '<DataArray type="UInt8" Name="b" format="ascii">1</DataArray>'
    np.testing.assert_array_equal(read(piece(other + ARRAY, active='Scalars="a"')), VOLUME)
    np.testing.assert_array_equal(read(piece(extent="1 5 0 3 -1 1", group="CellData")), VOLUME)


@pytest.mark.parametrize("packer", [None, *PACKERS])
@pytest.mark.parametrize("place", ["inline", "base64", "raw"])
@pytest.mark.parametrize(("order", "bits"), [("Little", 32), ("Big", 64)])
def test_binary_layouts(read, packer, place, order, bits):
    sign = "<" if order == "Little" else ">"
    data, header = VOLUME.astype(f"{sign}u2").tobytes(), [48]
    attributes = f'byte_order="{order}Endian" header_type="UInt{bits}"'
    if packer:
        blocks = [PACKERS[packer](data[start : start + 20]) for start in (0, 20, 40)]
        data, header = b"".join(blocks), [3, 20, 8, *map(len, blocks)]
        attributes += f' compressor="vtk{packer}DataCompressor"'
    header = np.array(header, f"{sign}u{bits // 8}").tobytes()
    stored = header + data if place == "raw" else b64encode(header) + b64encode(data)
    if place == "inline":
        array = f'<DataArray type="UInt16" format="binary">\n {stored.decode()}\n</DataArray>'
        appended = b""
    else:
        array = '<DataArray type="UInt16" format="appended" offset="4"/>'
        appended = f'<AppendedData encoding="{place}">\n _AAAA'.encode() + stored
        appended += b"\n</AppendedData>"
    np.testing.assert_array_equal(read(piece(array), attributes, appended), VOLUME, strict=True)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"pieces": piece() * 2}, "2 pieces"),
        ({"pieces": piece(ARRAY * 2)}, "2 arrays"),
        ({"pieces": piece(ARRAY.replace("Name", 'NumberOfComponents="9" Name'))}, "9 components"),
        ({"pieces": piece(extent="0 9999 0 9999 0 9999")}, "more than"),
        ({"pieces": piece(extent="0 9 0 9 0 9")}, "damaged"),
        ({"pieces": piece(), "prologue": "<!DOCTYPE VTKFile>"}, "unsupported"),
    ],
)
def test_refusals(read, parts, words):
    with pytest.raises(InputError, match=words):
        read(**parts)
