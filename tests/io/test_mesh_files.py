import sys

import pytest

from bglamtool.core.errors import InputError
from bglamtool.io.mesh_files import read_mesh

SQUARE = "v 0 0 0\nv 1 0 0 0.5 0.5 0.5\r\nv 1 1 0 # a corner\n\nv 0 1 0\nvt 0 0\nvn 0 0 1\n"


@pytest.mark.parametrize("face", ["1 2 3 4", "1/1 2/1/1 3//1 4", "-4 -3 \\\n-2 -1"])
def test_a_polygon_becomes_triangles(tmp_path, face):
    (tmp_path / "m.OBJ").write_text(f"\ufeff{SQUARE}f {face}\n", encoding="utf-8")
    mesh = read_mesh(tmp_path / "m.OBJ")
    assert mesh.vertices.tolist() == [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    assert mesh.faces.tolist() == [[0, 1, 2], [0, 2, 3]]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("m.obj", SQUARE, "no faces"),
        ("m.obj", SQUARE + "f 1 2 5", "not there"),
        ("m.obj", SQUARE + "f 0 1 2", "not there"),
        ("m.obj", "v 1 2", "line 1"),
        ("m.obj", SQUARE + "v nan 0 0\nf 1 2 5", "NaN"),
        ("m.obj", SQUARE + "f 1 1 1", "one point"),
        ("m.fbx", "", "extension"),
        ("m.stl", "", "pip install trimesh"),
    ],
)
def test_refusals(tmp_path, monkeypatch, name, text, words):
    monkeypatch.setitem(sys.modules, "trimesh", None)
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        read_mesh(tmp_path / name)


@pytest.mark.parametrize("extension", ["stl", "ply", "off", "glb"])
def test_other_formats_come_through_trimesh(tmp_path, extension):
    pytest.importorskip("trimesh").creation.box((2, 4, 6)).export(tmp_path / f"m.{extension}")
    mesh = read_mesh(tmp_path / f"m.{extension}")
    assert (len(mesh.faces), mesh.vertices.max(axis=0).tolist()) == (12, [1, 2, 3])
