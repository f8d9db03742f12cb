"""The protos, by buf."""

import json
import shutil

import pytest

from tests.release.programs import BASELINE, ROOT, run

LINT = ("lint",)
BREAKING = ("breaking", "--against", BASELINE / "protos.binpb")
VIOLATIONS = 100  # buf's exit status when it ran, and found some


@pytest.mark.parametrize("check", [LINT, BREAKING], ids=["lint", "breaking"])
def test_the_protos_pass(check):
    assert run("buf", *check, cwd=ROOT).stdout == ""


def change_a_copy(folder, old, new):
    """The copy is in no git repository, so the checks need no history."""
    shutil.copy(ROOT / "buf.yaml", folder)
    readings = shutil.copytree(ROOT / "protos", folder / "protos") / "hyeto/v1/readings.proto"
    text = readings.read_text(encoding="utf-8")
    assert text.count(old) == 1
    readings.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize(
    ("check", "old", "new", "rule"),
    [
        (BREAKING, "int64 tips = 3;", "int64 tips = 300;", "FIELD_NO_DELETE"),
        (BREAKING, "int64 tips = 3;", "double tips = 3;", "FIELD_SAME_TYPE"),
        (BREAKING, "int64 tips = 3;", "int64 pulses = 3;", "FIELD_SAME_NAME"),
        (BREAKING, "rpc SendReadings(", "rpc PutReadings(", "RPC_NO_DELETE"),
        (LINT, "int64 tips = 3;", "int64 Tips = 3;", "FIELD_LOWER_SNAKE_CASE"),
    ],
)
def test_a_break_is_caught(tmp_path, check, old, new, rule):
    change_a_copy(tmp_path, old, new)
    found = run("buf", *check, "--error-format=json", cwd=tmp_path, status=VIOLATIONS).stdout
    assert rule in {json.loads(line)["type"] for line in found.splitlines()}


def test_a_new_field_is_no_break(tmp_path):
    change_a_copy(tmp_path, "int64 tips = 3;", "int64 tips = 3; double snow_mm = 300;")
    assert run("buf", *BREAKING, cwd=tmp_path).stdout == ""
