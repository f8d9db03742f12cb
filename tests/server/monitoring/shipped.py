"""The alert rules and the Grafana dashboard that hyeto ships."""

import json

import yaml

from tests.harness.prometheus import DEPLOY

_GROUPS = yaml.safe_load((DEPLOY / "alerts.yml").read_text())["groups"]
RULES = [rule for group in _GROUPS for rule in group["rules"]]
DASHBOARD = json.loads((DEPLOY / "grafana/dashboards/hyeto.json").read_text())
# Grafana fills in this variable before it asks.
PANEL_QUERIES = [
    (panel["title"], target["expr"].replace("$__rate_interval", "1m"))
    for panel in DASHBOARD["panels"]
    for target in panel["targets"]
]
