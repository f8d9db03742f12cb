from collections.abc import Callable
from pathlib import Path

import pytest

from hyeto.formats.read import ReadOptions, read_file, read_files
from hyeto.formats.station_data import StationData


@pytest.fixture
def read(tmp_path: Path) -> Callable[..., list[StationData]]:
    """Reads text or bytes as a file of the given name."""

    def read(content: str | bytes, name: str = "gauge.csv", **options) -> list[StationData]:
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, ReadOptions(**options))

    return read


@pytest.fixture
def read_together(tmp_path: Path) -> Callable[..., list[StationData]]:
    """Reads texts as the files a.csv, b.csv and so on."""

    def read_together(*contents: str, **options) -> list[StationData]:
        paths = [tmp_path / f"{name}.csv" for name in "abcdef"[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content, encoding="utf-8")
        return read_files(paths, ReadOptions(**options))

    return read_together
