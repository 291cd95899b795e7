import csv
import io
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

from bglamtool.core.errors import InputError
from bglamtool.io.datasets import list_classes
from bglamtool.io.label_tables import read_labels

PLAIN = "file,label\na.png,café\nsub/b.jpg,007\n"


def labels_of(folder, content):
    (folder / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return {path.as_posix(): label for path, label in read_labels(folder / "t.csv", Path()).items()}


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(PLAIN.replace(",", delimiter) for delimiter in (",", ";", "\t", " , ")),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",\r\n,,\r\n\r\n"),
        PLAIN.replace("/", "\\"),
        PLAIN.replace("é", "e\u0301"),
        PLAIN + PLAIN,
        "sep=;\nSamples, batch 2\n\n" + PLAIN.replace(",", ";"),
        "a.png,café\nsub/b.jpg,007",
        "Sorte;Datei\ncafé;a.png\n007;sub/b.jpg",
        "id,mask,Class,File name\n1,m.png,café,a.png\n2,n.png,007,sub/b.jpg",
    ],
)
def test_tables_are_read_as_spreadsheets_save_them(tmp_path, content):
    assert labels_of(tmp_path, content) == {"a.png": "café", "sub/b.jpg": "007"}


@given(
    st.lists(st.lists(st.sampled_from('a,;|" '), max_size=5).map("".join), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
)
def test_any_labels_survive_any_delimiter(tmp_path_factory, labels, delimiter):
    table = {f"{number}.png": f"a{label}z" for number, label in enumerate(labels)}
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(table.items())
    assert labels_of(tmp_path_factory.getbasetemp(), text.getvalue()) == table


def test_the_guard_against_formulas_is_taken_off(tmp_path):
    assert labels_of(tmp_path, "'-a.png,'=x") == {"-a.png": "=x"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "names no images"),
        (PLAIN.replace("café", "берёза").encode("cp1251"), "line 2 is not UTF-8"),
        ("a.png\nb.png", "no columns beside"),
        ("a.png,1,x", "2 columns beside"),
        ("a.png,\nb.png,x", "line 1 has no label"),
        ("a.png,x\n,y", "line 2 has no file name"),
        ("a.png,x\na.png,y", "line 2 calls a.png y"),
        ('a.png,"x\nb.png,y', "check the quotes"),
        ("file,label\na.png,oak,red", "line 2 has more cells"),
        pytest.param("x" * 200_000, "is no CSV", id="long"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=f"t.csv: .*{words}"):
        labels_of(tmp_path, content)


def test_accents_spaces_and_names_without_an_extension(tmp_path):
    for name in ("e\u0301", "b"):
        (tmp_path / name).touch()
    (tmp_path / "t.csv").write_text("file;label\né;red\xa0brick\nb;red brick\n", "utf-8")
    (found,) = list_classes(str(tmp_path / "t.csv"), table=None, tiled=False).classes
    assert (found.label, [path.exists() for path in found.paths]) == ("red brick", [True, True])
