"""Files give the same answers and warnings by themselves and through a server, together or one by one."""

from datetime import UTC, datetime

import pytest

from tests.formats.logs import series
from tests.formats.test_same_as_live import drawn_counts, table
from tests.formats.test_same_gauge import sums, tip_seconds, tips
from tests.harness.embedded import embedded


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("data"), clock=lambda: datetime(2025, 1, 1, tzinfo=UTC)) as server:
        yield server.address


@pytest.fixture
def files(tmp_path):
    def write(*contents):
        paths = [tmp_path / f"{at}.csv" for at in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content)
        return paths

    return write


@pytest.fixture
def assert_same(hyeto, remote):
    def check(station, *file_args):
        for command in "events", "outages":
            args = [command, "--station", station, "--format", "json"]
            of_files, of_server = hyeto(*args, *file_args), remote(*args)
            assert (of_server.stdout, of_server.stderr) == (of_files.stdout, of_files.stderr)
        return of_files.stderr

    return check


@pytest.mark.parametrize("seed", range(8))
def test_a_faulty_counter_gives_the_same_through_send(remote, files, assert_same, seed):
    args = [*files(table("counter", *drawn_counts(seed))), "--shape", "running-count"]
    sent = remote("send", *args, "--station", f"counter-{seed}")
    assert sent.stderr.startswith(assert_same(f"counter-{seed}", *args))


def test_files_sent_one_by_one_give_what_they_give_together(remote, files, assert_same):
    seconds = tip_seconds(3, days=40)
    third = len(seconds) // 3
    later = series("rain_mm", [0, 1.3, "", 0, 0], start="2020-09-01 10:00")
    paths = files(tips(seconds[: 2 * third]), tips(seconds[third:-5]), sums(seconds, 60), later)
    for path in paths:
        remote("send", path, "--station", "one-by-one")
    assert_same("one-by-one", *paths)


def test_another_gauges_file_is_sent_only_on_request(remote, files, assert_same):
    paths = files(tips(tip_seconds(3, days=40)), tips(tip_seconds(4, days=40)))
    assert "different gauges" in remote("send", *paths, "--station", "two", code=1).stderr
    remote("send", paths[0], "--station", "two")
    assert "add --merge" in remote("send", paths[1], "--station", "two", code=1).stderr
    assert_same("two", paths[0])
    remote("send", paths[1], "--station", "two", "--merge")
    assert_same("two", *paths, "--merge")
