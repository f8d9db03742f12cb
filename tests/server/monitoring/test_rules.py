"""The files in deploy/, by promtool and against each other."""

import re
import subprocess
from collections import defaultdict

import pytest
import yaml

from tests.harness.prometheus import DEPLOY, program
from tests.server.monitoring.shipped import DASHBOARD, RULES


@pytest.mark.parametrize(
    "command",
    ["check config --syntax-only prometheus.yml", "check rules alerts.yml", "test rules alerts.test.yml"],
)
def test_promtool_passes(command):
    done = subprocess.run([program("promtool"), *command.split()], cwd=DEPLOY, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_alert_is_tested_both_firing_and_quiet():
    outcomes = defaultdict(set)
    for test in yaml.safe_load((DEPLOY / "alerts.test.yml").read_text())["tests"]:
        for case in test["alert_rule_test"]:
            outcomes[case["alertname"]].add("exp_alerts" in case)
    assert outcomes == {rule["alert"]: {True, False} for rule in RULES}


def test_the_operator_s_page_says_what_to_do_for_each_alert():
    page = (DEPLOY.parent / "docs" / "operations.md").read_text()
    assert set(re.findall(r"^\| `([A-Z][a-z]\w+)` \|", page, re.M)) == {rule["alert"] for rule in RULES}


def test_each_panel_uses_the_provisioned_source():
    (source,) = yaml.safe_load((DEPLOY / "grafana/provisioning/datasources/prometheus.yml").read_text())[
        "datasources"
    ]
    assert {panel["datasource"]["uid"] for panel in DASHBOARD["panels"]} == {source["uid"]}
