"""Volumes as VTK XML image data, for ParaView: columns along x, rows along y, planes along z."""

import base64
import lzma
import math
import re
import zlib
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.raster import Spacing
from bglamtool.io.header_checks import check_room
from bglamtool.io.volume_checks import Request, Stored, check_voxels, spacing_of

_KINDS = {"u": "UInt", "i": "Int", "f": "Float"}
_TYPES = {
    f"{name}{8 * size}": f"{kind}{size}"
    for kind, name in _KINDS.items()
    for size in ((4, 8) if kind == "f" else (1, 2, 4, 8))
}
_HEAD = """\
<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="0 0 0" Spacing="{spacing}">{unit}
    <Piece Extent="{extent}">
      <PointData Scalars="volume">
        <DataArray type="{type}" Name="volume" NumberOfComponents="{channels}" \
format="appended" offset="0"/>
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
    _"""
# VTK has no place for a unit but a field of the data set. A string is written as its bytes.
_UNIT = """
    <FieldData>
      <Array type="String" Name="unit" NumberOfTuples="1" format="ascii">{} 0</Array>
    </FieldData>"""
_TAIL = b"\n  </AppendedData>\n</VTKFile>\n"


def write_vti(file: BinaryIO, volume: Array, spacing: Spacing | None) -> None:
    sizes, unit = spacing or ((1, 1, 1), "")
    # VTK has no 16-bit floats.
    dtype = np.dtype(np.float32) if volume.dtype == np.float16 else volume.dtype
    values = np.ascontiguousarray(volume, dtype.newbyteorder("<"))
    head = _HEAD.format(
        extent=" ".join(f"0 {side - 1}" for side in volume.shape[2::-1]),
        type=f"{_KINDS[dtype.kind]}{8 * dtype.itemsize}",
        channels=volume.shape[3],
        spacing=" ".join(f"{size:.15g}" for size in sizes[::-1]),
        unit=unit and _UNIT.format(" ".join(map(str, unit.encode()))),
    )
    file.write(head.encode() + values.nbytes.to_bytes(8, "little"))
    file.write(values.reshape(-1).view(np.uint8).data)
    file.write(_TAIL)


def read_vti(file: BinaryIO, request: Request) -> Stored:
    """The active scalars, or else the only array, of the points or the cells."""
    file.seek(0)
    root, appended = _split(file.read())
    voxels = _voxels(root, appended)
    sizes = root.findall("ImageData")[0].get("Spacing", "1 1 1").split()
    field = root.find("ImageData/FieldData/*[@Name='unit'][@type='String'][@format='ascii']")
    unit = b"" if field is None else bytes(int(code) % 256 for code in _text(field).split())
    return Stored(voxels, spacing_of(sizes[::-1], unit.decode().strip("\0"), request))


def _voxels(root: Element, appended: memoryview) -> Array:
    pieces = root.findall("ImageData/Piece")
    if len(pieces) != 1:
        raise InputError(f"has {len(pieces)} pieces of VTK image data; save it as one .vti piece")
    array, on_points = _choose_array(pieces[0])
    x0, x1, y0, y1, z0, z1 = map(int, pieces[0].attrib["Extent"].split())
    sides = [max(steps + on_points, 1) for steps in (z1 - z0, y1 - y0, x1 - x0)]
    check_voxels(*sides)
    channels, stored = int(array.get("NumberOfComponents", 1)), array.attrib["type"]
    if not 1 <= channels <= 4 or stored not in _TYPES:
        raise InputError(f"has {channels} components of {stored}; save 1 to 4 integers or floats")
    order = ">" if root.get("byte_order") == "BigEndian" else "<"
    dtype = np.dtype(order + _TYPES[stored])
    if array.attrib["format"] == "ascii":
        return np.array(_text(array).split(), dtype).reshape(*sides, channels)
    word = np.dtype(order + _TYPES[root.get("header_type", "UInt32")])
    size = math.prod(sides) * channels * dtype.itemsize
    check_room(size)
    content = _unpack(_stored_bytes(root, array, appended), word, root.get("compressor"), size)
    return content.view(dtype).reshape(*sides, channels)


def _split(content: bytes) -> tuple[Element, memoryview]:
    """The XML, and the appended data, which is not XML."""
    marker = re.search(rb"(<AppendedData[^>]{0,200}>)\s*_", content)
    text = content[: marker.end(1)] + _TAIL if marker else content
    # Decoded here, so that no encoding can hide a declaration of entities from the check.
    decoded = text.decode("utf-8-sig", errors="replace")
    if "<!DOCTYPE" in decoded:
        raise ValueError
    return fromstring(decoded), memoryview(content)[marker.end() if marker else 0 :]


def _choose_array(piece: Element) -> tuple[Element, bool]:
    arrays, active = [], []
    for group in (*piece.findall("PointData"), *piece.findall("CellData")):
        for array in group.findall("DataArray"):
            arrays.append((array, group.tag == "PointData"))
            if array.get("Name") == group.get("Scalars", ""):
                active.append(arrays[-1])
    if not active and len(arrays) != 1:
        raise InputError(f"holds {len(arrays)} arrays; save one, or make one the active scalars")
    return (active or arrays)[0]


def _text(array: Element) -> str:
    return (array.text or "") + "".join(child.tail or "" for child in array)


def _stored_bytes(root: Element, array: Element, appended: memoryview) -> memoryview:
    if array.attrib["format"] == "appended":
        rest = appended[int(array.attrib["offset"]) :]
        if root.find("AppendedData[@encoding='raw']") is not None:
            return rest
        text = bytes(rest).partition(b"<")[0]
    else:
        text = _text(array).encode()
    # The header and the data may each be encoded, and padded, on their own.
    return memoryview(b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", text))))


def _unpack(stored: memoryview, word: np.dtype[Any], compressor: str | None, size: int) -> Array:
    """The `size` bytes after a header of `word`s: their length, or a table of compressed blocks."""
    if not compressor:
        if np.frombuffer(stored, word, 1)[0] != size:
            raise ValueError
        return np.frombuffer(stored, np.uint8, size, word.itemsize).copy()
    count, full, last = np.frombuffer(stored, word, 3).tolist()
    if (count - 1) * full + (last or full) != size:
        raise ValueError
    start, content = (3 + count) * word.itemsize, bytearray()
    for length in np.frombuffer(stored, word, count, 3 * word.itemsize).tolist():
        wanted = min(full, size - len(content))
        if wanted <= 0:
            raise ValueError
        content += _inflate(stored[start : start + length], compressor, wanted)
        start += length
    return np.frombuffer(content, np.uint8, size)


def _inflate(block: memoryview, compressor: str, size: int) -> bytes:
    if compressor == "vtkZLibDataCompressor":
        return zlib.decompressobj().decompress(block, size)
    if compressor == "vtkLZMADataCompressor":
        return lzma.LZMADecompressor().decompress(block, size)
    if compressor == "vtkLZ4DataCompressor":
        import imagecodecs

        return bytes(imagecodecs.lz4_decode(bytes(block), out=size))
    raise InputError(f"is compressed by {compressor}; save it with zlib or uncompressed")
