import pytest

from bglamtool.io.tables import csv_stream, write_csv


def test_a_stream_writes_the_same_bytes_as_a_whole_table(tmp_path):
    rows = [{"name": name, "value": -0.1} for name in ("=1+1", 'a,"b"\nc', "石", "\udcff")]
    write_csv(tmp_path / "whole.csv", rows)
    with csv_stream(tmp_path / "streamed.csv", ["name", "value"]) as add_row:
        for row in rows:
            add_row(row)
    assert (tmp_path / "streamed.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()


def test_an_interrupted_stream_leaves_no_file(tmp_path):
    with pytest.raises(KeyboardInterrupt), csv_stream(tmp_path / "t.csv", ["name"]):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
