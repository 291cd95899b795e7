import csv

import numpy as np

from bglamtool.io.tables import write_csv, write_npz


def test_names_stay_text_and_numbers_stay_numbers(tmp_path):
    formulas, plain = ["=1+1", "+a", "-a", "@a", "\ta", " =a"], ['a,"b"\nc', "石.png"]
    write_csv(tmp_path / "t.csv", [{"name": name, "value": -0.1} for name in formulas + plain])
    with open(tmp_path / "t.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == [f"'{name}" for name in formulas] + plain
    assert {row["value"] for row in rows} == {"-0.1"}


def test_an_archive_gets_exactly_the_name_given(tmp_path):
    write_npz(tmp_path / "counts", {"a": np.arange(3)})
    with np.load(tmp_path / "counts") as archive:
        assert archive["a"].tolist() == [0, 1, 2]
