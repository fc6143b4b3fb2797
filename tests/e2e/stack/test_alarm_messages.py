"""What each alert says, under promtool. Maps are read here with tomllib, not by the product's loader."""
import json
import re
import tomllib

import pytest
from rig import ROOT, run
from rule_story import RULES, Story

MAPS = sorted(path.stem for path in (ROOT / "maps").glob("*.toml") if path.stem != "vocabulary")
VOCABULARY = tomllib.loads((ROOT / "maps" / "vocabulary.toml").read_text())["names"]
RUNBOOK = "file:///usr/share/doc/cooling-exporter/alerting.md"
LEAK = {
    "summary": "crac-1 in room A: Water leak", "summary_zh": "机房 A 的 crac-1：积水报警",
    "check": VOCABULARY["water_leak"]["check"]["en"], "check_zh": VOCABULARY["water_leak"]["check"]["zh"],
    "model": tomllib.loads((ROOT / "maps" / "crac-v2-single.toml").read_text())["title"]["en"],
    "register": "0x2466 bit 7", "note": "", "runbook_url": RUNBOOK + "#coolingalarm",
    "dashboard_url": "http://localhost:3000/d/cooling-map-crac-v2-single"
                     "?var-job=site&var-instance=a%3A10160&var-device=crac-1"}


def read_map(name):
    """Its title and points, with each register spelled as in the file."""
    text = re.sub(r"\bregister = (\w+)", r'register = "\1"', (ROOT / "maps" / f"{name}.toml").read_text())
    own = tomllib.loads(text)
    title, points = read_map(own["extends"]) if "extends" in own else (None, {})
    points = {point: keys for point, keys in points.items() if point not in own.get("drop", [])}
    for point, keys in own.get("points", {}).items():
        points[point] = points.get(point, {}) | keys
    return own.get("title", title), points


@pytest.mark.parametrize("name", MAPS)
def test_every_shipped_alarm_fires_at_its_severity_and_names_its_fault(tmp_path, name):
    story = Story(tmp_path, length=60)
    story.files = [RULES / "fleet.rules.yml", RULES / f"{name}.yml"]
    unit = story.exporter().bus(room="A").unit(map_name=name)
    title, points = read_map(name)
    expected = []
    for point, keys in points.items():
        if keys["kind"] != "alarm":
            continue
        labels = unit.alarm(point, 1, raised=1, severity=keys["severity"])
        labels["kind"] = "summary" if keys.get("summary") else "specific"
        if name == "airsys-chiller":
            labels["alarm_channel"] = point[-1]
        check = keys.get("check") or VOCABULARY[re.sub(r"_\d+$", "", point)]["check"]
        expected.append((labels, LEAK | {
            "summary": "crac-1 in room A: " + keys["en"], "summary_zh": "机房 A 的 crac-1：" + keys["zh"],
            "check": check["en"], "check_zh": check["zh"], "model": title["en"],
            "register": keys["register"] + (f" bit {keys['bit']}" if "bit" in keys else ""),
            "dashboard_url": LEAK["dashboard_url"].replace("crac-v2-single", name)}))
    assert expected
    story.says(60, "CoolingAlarm", *expected)


def test_an_alarm_alerts_even_without_the_fleets_file(tmp_path):
    story = Story(tmp_path, length=60)
    story.files = [RULES / "crac-v2-single.yml"]
    story.groups = ["settings"]
    story.says(60, "CoolingAlarm", (story.exporter().bus(room="A").unit().alarm("water_leak", 1, raised=1), LEAK))


def test_an_alarm_that_no_longer_reads_as_raised_says_so(tmp_path):
    story = Story(tmp_path, length=120)
    leak = story.exporter().bus(room="A").unit().alarm("water_leak", 0, raised={0: 0, 60: 1})
    note = "It has cleared since, or the unit is silent. 告警此后已消失，或机组无应答。"
    story.says(120, "CoolingAlarm", (leak, LEAK | {"note": note}))


def test_without_a_room_the_exporter_is_named_and_a_site_sets_the_links(tmp_path):
    story = Story(tmp_path, length=60)
    story.set("grafana", 1, url="https://example.com/grafana")
    story.set("runbook", 1, url="https://example.com/runbook")
    story.says(60, "CoolingAlarm", (story.exporter().bus().unit("A&B #1").alarm("water_leak", 1, raised=1), LEAK | {
        "summary": "A&B #1 at a:10160: Water leak", "summary_zh": "a:10160 的 A&B #1：积水报警",
        "runbook_url": "https://example.com/runbook#coolingalarm",
        "dashboard_url": "https://example.com/grafana/d/cooling-map-crac-v2-single"
                         "?var-job=site&var-instance=a%3A10160&var-device=A%26B+%231"}))


SITE_MAP = """format = 1
title = {{ en = {0}, zh = {0} }}
[dialect]
numbering = 40001
[points]
door = {{ register = 40001, kind = "alarm", severity = "info", en = {0}, zh = {0}, check = {{ en = {0}, zh = {0} }} }}
"""


@pytest.mark.parametrize("text", [
    'a "b" \'c\' `d` \\n', "{{ $labels.job }} $value ${HOME} %s {{", "x\n- alert: Y\n# z\n", "{{{ -}} {",
    "\t温 \u2028 \x7f \x85 &a *b"], ids=["quotes", "templates", "newlines", "braces", "controls"])
def test_a_site_maps_text_stays_text(rig, text):
    toml = json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
    assert run("generate", "prometheus", "--output", rig.folder, rig.maps(fleet=SITE_MAP.format(toml))).returncode == 0
    story = Story(rig.folder, length=60)
    story.files = [rig.folder / "alerts" / "prometheus" / name for name in ("fleet.rules.yml", "fleet.yml")]
    door = story.exporter().bus(room="A").unit(map_name="fleet").alarm("door", 1, raised=1, severity="info")
    story.says(60, "CoolingAlarm", (door, LEAK | {
        "summary": "crac-1 in room A: " + text, "summary_zh": "机房 A 的 crac-1：" + text, "check": text,
        "check_zh": text, "model": text, "register": "40001",
        "dashboard_url": LEAK["dashboard_url"].replace("crac-v2-single", "fleet")}))


def test_too_hot_gives_the_last_reading_of_a_dead_unit(tmp_path):
    story = Story(tmp_path, length=600)
    unit = story.exporter().bus(room="A").unit(up={0: 1, 120: 0})
    story.says(600, "CoolingAirTooHot", (unit.temperature("return_air_temperature", {0: 36, 60: 41.2}), {
        "summary": "crac-1 in room A: Air too hot, last read as 41.2 °C (return_air_temperature)",
        "summary_zh": "机房 A 的 crac-1：空气温度过高，最近读数 41.2 °C（return_air_temperature）",
        "check": "Check that the unit is running and cooling, and start a standby unit.",
        "check_zh": "检查机组是否在运行并制冷，并启动备用机组。",
        "dashboard_url": LEAK["dashboard_url"].replace("map-crac-v2-single", "wall"),
        "runbook_url": RUNBOOK + "#coolingairtoohot"}))


def test_every_runbook_link_has_its_heading():
    anchors = {anchor for path in RULES.glob("*.yml") for anchor in re.findall(r"\}\}#(\w+)", path.read_text())}
    headings = re.findall(r"^### (Cooling\w+)$", (ROOT / "docs" / "alerting.md").read_text(), re.MULTILINE)
    assert "coolingalarm" in anchors
    assert anchors == {heading.lower() for heading in headings}
