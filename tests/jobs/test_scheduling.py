import os
import signal
import time
from pathlib import Path

import pytest

from bglamtool.core.errors import InputError
from bglamtool.io.files import write_bytes
from bglamtool.jobs.scheduling import Workers, run_batch

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def square(number):
    if number == 3:
        raise InputError("three is refused")
    if number == 5:
        raise KeyError("five")
    time.sleep(number % 4 / 500)
    return number**2


def die_at_seven(number):
    if number == 7:
        os.kill(os.getpid(), signal.SIGKILL)
    return number


def write_name(path):
    write_bytes(path, path.encode())
    if "bad" in path:
        raise InputError("failed after writing")
    return os.path.exists(path)


@pytest.mark.parametrize("workers", [Workers(1, 1), Workers(1, 3), Workers(3, 1)])
def test_outcomes_keep_their_order_and_errors_their_place(workers):
    outcomes = list(run_batch(square, range(150), workers, on_threads=True))
    assert [o.value for o in outcomes] == [None if n in (3, 5) else n**2 for n in range(150)]
    assert outcomes[3].error == "three is refused"
    assert outcomes[5].error == "5: failed with KeyError: 'five'"


def test_an_item_that_kills_its_worker_costs_only_itself():
    outcomes = list(run_batch(die_at_seven, range(60), Workers(2, 1)))
    assert [o.value for o in outcomes] == [None if n == 7 else n for n in range(60)]
    assert "worker died" in outcomes[7].error


def test_files_reach_the_disk_only_with_a_result(tmp_path):
    (tmp_path / "file").touch()
    paths = [str(tmp_path / name) for name in ("new/a", "bad", "file/b", "c")]
    outcomes = list(run_batch(write_name, paths, Workers(2, 1)))
    assert [o.value for o in outcomes] == [False, None, None, False]
    assert [Path(path).exists() for path in paths] == [True, False, False, True]
    assert Path(paths[0]).read_text() == paths[0]


def test_only_a_few_items_are_taken_ahead():
    class Watched(list):
        reached = 0

        def __getitem__(self, part):
            self.reached = part.stop
            return super().__getitem__(part)

    items = Watched(range(5000))
    for done, _ in enumerate(run_batch(abs, items, Workers(2, 1))):
        assert items.reached - done <= 300


def test_jobs_share_the_threads():
    assert Workers.sharing(4, 8, None) == (4, 2, None)
    assert Workers.sharing(3, 2, None) == (3, 1, None)
    assert Workers.sharing(0, 6, None) == (6, 1, None)
    assert Workers.sharing(4, 8, None).for_count(1) == (1, 8, None)
