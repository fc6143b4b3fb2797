"""Follows docs/adding-a-map.md, with pymodbus as the invented controller."""
import json
import subprocess

import pymodbus_units
from manual_pages import Page
from rig import Metrics, http


def test_the_guides_controller_gets_metrics_rules_and_a_dashboard(rig):
    unit = pymodbus_units.start(rig, "tcp", {1: {"hr": {100: [246, 482, 1, 2, 230]}}})
    page = Page(rig, "adding-a-map.md", {"/dev/ttyUSB0": unit.port})
    (rig.folder / "acme-cr1.csv").write_text(*page.blocks("csv"))
    page.follow(until=" check ")
    with open(rig.folder / "maps/acme-cr1.toml", "a") as map_file:
        map_file.write(*page.blocks("toml"))
    page.follow()
    assert "UNCERTAIN" not in (rig.folder / "acme.toml").read_text()

    metrics = Metrics(http(f"http://{page.address}/metrics").text)
    assert metrics.value("cooling_temperature_celsius", map="acme-cr1", point="return_air_temperature") == 24.6
    assert metrics.value("cooling_alarm", point="filter_clogged", severity="warning") == 1

    rules = rig.folder / "generated/alerts/prometheus/acme-cr1.yml"
    subprocess.run(["promtool", "check", "rules", rules], check=True)
    assert "water_leak" in rules.read_text()
    dashboard = json.loads((rig.folder / "generated/dashboards/acme-cr1.json").read_text())
    assert "return_air_temperature" in json.dumps(dashboard["panels"])
