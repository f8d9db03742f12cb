"""A command on a file is over in well under a second only while it imports little."""

import subprocess
import sys

import pytest

SERVICES = {"aiohttp", "aiokafka", "alembic", "faust", "google", "grpc", "paho", "prometheus_client"}
HEAVY = SERVICES | {"psycopg", "sqlalchemy", "jinja2", "matplotlib", "mikeio", "openpyxl", "pandas", "scipy"}
HEAVY_PARTS = {"numpy.ma", "pydantic", "rich.console"}
RUN_AND_LIST = """
import sys
from hyeto.cli.main import main
main(sys.argv[1:], standalone_mode=False)
print("\\n", *sys.modules)
"""


@pytest.fixture(scope="module")
def km2_file(tmp_path_factory):
    """An hour of rain in each of 30 years, heavier each year."""
    path = tmp_path_factory.mktemp("startup") / "1.km2"
    events = (f"1 {1990 + n}0701 1200 1 60 60 {3.6 * (6 + n):.1f} 1\n {6 + n:7.3f}\n" for n in range(30))
    path.write_text("".join(events))
    return path


def imported(*arguments):
    run = subprocess.run([sys.executable, "-c", RUN_AND_LIST, *arguments], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    modules = set(run.stdout.splitlines()[-1].split())
    assert "hyeto.formats.read" in modules
    return modules


@pytest.mark.parametrize("command", ["design --intervals", "idf", "events", "outages", "pds", "inspect"])
def test_a_command_on_a_km2_file_imports_no_heavy_library(km2_file, command):
    assert not imported(*command.split(), km2_file) & (HEAVY | HEAVY_PARTS)


def test_a_command_on_a_table_of_tips_imports_no_heavy_library(tips_file):
    assert not imported("events", tips_file) & HEAVY
