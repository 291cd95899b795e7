from pathlib import Path

from bglamtool.io.output_names import named_images


def test_shared_stems_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["x/a.png", "x/A.jpg", "x/a.png.tif", "x/b.png", "x/deep/b.png", "y/c.png", "z/c.png"]
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()
    found = named_images(["x", "y", "z", "x/b.png"], recursive=True)
    assert [found[Path(name)].as_posix() for name in names] == [
        *("a.png-2", "A.jpg", "a.png", "b", "deep/b", "c.png", "c.png-2")
    ]
    assert len(found) == len(names)
