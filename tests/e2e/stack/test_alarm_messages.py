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
NOTE = "It has cleared since, or the unit is silent. 告警此后已消失，或机组无应答。"
NO_LINK = {"status_url": "", "spares": ""}
CHECK = {"check": "The exporter's advice.", "check_zh": "采集器的建议。"}
LEAK = {
    "summary": "crac-1 in room A: Water leak", "summary_zh": "机房 A 的 crac-1：积水报警",
    "check": VOCABULARY["water_leak"]["check"]["en"], "check_zh": VOCABULARY["water_leak"]["check"]["zh"],
    "model": tomllib.loads((ROOT / "maps" / "crac-v2-single.toml").read_text())["title"]["en"],
    "register": "0x2466 bit 7", "note": "", "contact": "", "runbook_url": RUNBOOK + "#coolingalarm",
    "status_url": "", "spares": "",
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


def place(keys):
    if "oid" in keys:
        names = next(iter(keys.get("row", keys.get("rows", {})).values()), None)
        return keys["oid"] + (f" [{', '.join(names) if isinstance(names, list) else names}]" if names else "")
    if "bits" in keys:
        return "{} bits {}-{}".format(keys["register"], *keys["bits"])
    return keys["register"] + (f" bit {keys['bit']}" if "bit" in keys else "")


@pytest.mark.parametrize("name", [name for name in MAPS
                                  if any(keys["kind"] == "alarm" for keys in read_map(name)[1].values())])
def test_every_shipped_alarm_fires_at_its_severity_and_names_its_fault(tmp_path, name):
    story = Story(tmp_path, length=60)
    story.files = [RULES / "fleet.rules.yml", RULES / f"{name}.yml"]
    unit = story.exporter().bus(room="A").unit(map_name=name)
    title, points = read_map(name)
    expected = []
    for point, keys in points.items():
        if keys["kind"] != "alarm":
            continue
        labels = unit.alarm(point, severity=keys["severity"], kind="summary" if keys.get("summary") else "specific")
        if name == "airsys-chiller":
            labels["alarm_channel"] = point[-1]
        check = keys.get("check") or VOCABULARY[re.sub(r"_\d+$", "", point)]["check"]
        expected.append((labels, LEAK | {
            "summary": "crac-1 in room A: " + keys["en"], "summary_zh": "机房 A 的 crac-1：" + keys["zh"],
            "check": check["en"], "check_zh": check["zh"], "model": title["en"],
            "register": place(keys),
            "dashboard_url": LEAK["dashboard_url"].replace("crac-v2-single", name)}))
    assert expected
    story.says(60, "CoolingAlarm", *expected)


def test_an_alarm_alerts_even_without_the_fleets_file(tmp_path):
    story = Story(tmp_path, length=60)
    story.files = [RULES / "crac-v2-single.yml"]
    story.groups = ["settings"]
    story.says(60, "CoolingAlarm", (story.exporter().bus(room="A").unit().alarm("water_leak"), LEAK))


def test_an_alarm_that_no_longer_reads_as_raised_says_so(tmp_path):
    story = Story(tmp_path, length=120)
    leak = story.exporter().bus(room="A").unit().alarm("water_leak", "ending")
    story.says(120, "CoolingAlarm", (leak, LEAK | {"note": NOTE}))


def test_a_rooms_contact_wins_over_the_sites(tmp_path):
    story = Story(tmp_path, length=60)
    story.set("contact", 1, room='A "1"', contact="Li Wei, 555 0100")
    story.set("contact", 1, contact="Facilities")
    alerts = []
    for room, contact in ('A "1"', "Li Wei, 555 0100"), ("B", "Facilities"):
        leak = story.exporter(job=room[0]).bus(room=room).unit().alarm("water_leak")
        alerts.append((leak, LEAK | {
            "contact": contact, "summary": f"crac-1 in room {room}: Water leak",
            "summary_zh": f"机房 {room} 的 crac-1：积水报警",
            "dashboard_url": LEAK["dashboard_url"].replace("job=site", f"job={room[0]}")}))
    story.says(60, "CoolingAlarm", *alerts)


def test_a_dead_exporter_names_the_contacts_of_its_rooms(tmp_path):
    story = Story(tmp_path, length=600)
    for room, contact in ("A", "Li Wei"), ("B", "Li Wei"), ("C", "Zhang Min"), ("", "Facilities"):
        story.set("contact", 1, room=room, contact=contact)
    exporter = story.exporter(up={0: 1, 60: 0})
    for room in "AB":
        exporter.bus(room, room=room).unit(room)
    story.says(600, "CoolingExporterDown", (exporter.alert("CoolingExporterDown", "critical"), {
        "summary": "Exporter a:10160: Cannot be scraped, so its units are not watched",
        "summary_zh": "采集器 a:10160：无法抓取，其机组已失去监控", "contact": "Li Wei",
        "check": "Check the host's power and network, then the service and its log.",
        "check_zh": "检查主机的供电和网络，再检查服务及其日志。", "runbook_url": RUNBOOK + "#coolingexporterdown",
        "dashboard_url": "http://localhost:3000/d/cooling-bus?var-job=site&var-instance=a%3A10160"}))


def test_without_a_room_the_exporter_is_named_and_a_site_sets_the_links(tmp_path):
    story = Story(tmp_path, length=60)
    story.set("grafana", 1, url="https://example.com/grafana")
    story.set("runbook", 1, url="https://example.com/runbook")
    story.says(60, "CoolingAlarm", (story.exporter().bus().unit("A&B #1").alarm("water_leak"), LEAK | {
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
    story.files = [RULES / "fleet.rules.yml", rig.folder / "alerts" / "prometheus" / "fleet.yml"]
    door = story.exporter().bus(room="A").unit(map_name="fleet").alarm("door", severity="info")
    story.says(60, "CoolingAlarm", (door, LEAK | {
        "summary": "crac-1 in room A: " + text, "summary_zh": "机房 A 的 crac-1：" + text, "check": text,
        "check_zh": text, "model": text, "register": "40001",
        "dashboard_url": LEAK["dashboard_url"].replace("crac-v2-single", "fleet")}))
    story.says(60, "CoolingAlarmWithoutRule")


def test_too_hot_gives_the_last_reading_of_a_dead_unit(tmp_path):
    story = Story(tmp_path, length=600)
    unit = story.exporter(up={0: 1, 300: 0}).bus(room="A").unit(up={0: 1, 120: 0})
    unit.temperature("return_air_temperature", {0: 36, 60: 41.2})
    story.says(600, "CoolingAirTooHot", (unit.too_hot("return_air_temperature", "firing"), NO_LINK | {
        "summary": "crac-1 in room A: Air too hot, last read as 41.2 °C (return_air_temperature)",
        "summary_zh": "机房 A 的 crac-1：空气温度过高，最近读数 41.2 °C（return_air_temperature）",
        "check": "Check that the unit is running and cooling, and start a standby unit.",
        "check_zh": "检查机组是否在运行并制冷，并启动备用机组。",
        "dashboard_url": LEAK["dashboard_url"].replace("map-crac-v2-single", "wall"),
        "runbook_url": RUNBOOK + "#coolingairtoohot", "contact": ""}))


def test_a_threshold_gives_its_points_title_and_reading(tmp_path):
    story = Story(tmp_path, length=60)
    exporter = story.exporter()
    unit = exporter.bus(room="A").unit()
    unit.serve("cooling_humidity_ratio", 0.153, unit.register("return_air_humidity"))
    exporter.serve("cooling_point_info", 1, {**exporter.labels, "map": "crac-v2-single", "title": "Unit humidity",
                                             "point": "return_air_humidity", "title_zh": "本机湿度"})
    dry = unit.finding("threshold", severity="warning", point="return_air_humidity", kind="below", words=CHECK)
    story.says(60, "CoolingThresholdExceeded", (dry, NO_LINK | CHECK | {
        "summary": "crac-1 in room A: Unit humidity is below its warning threshold (15 %)",
        "summary_zh": "机房 A 的 crac-1：本机湿度低于下限 (15 %)", "contact": "",
        "runbook_url": RUNBOOK + "#coolingthresholdexceeded",
        "dashboard_url": LEAK["dashboard_url"].replace("map-crac-v2-single", "wall")}))


def test_a_short_group_has_the_exporters_words_names_the_spares_and_links_to_its_finding(tmp_path):
    story = Story(tmp_path, length=60)
    exporter = story.exporter()
    exporter.serve("cooling_exporter_web_info", 1, {**exporter.labels, "url": "https://example.com/hall"})
    group = exporter.group()
    short = group.finding("group_short", words=CHECK | {
        "id": "short-1", "spares": "crac-3, crac-4", "title": "Too few: 1 of 2", "title_zh": "台数不足"})
    exporter.group("other").finding("group_short", "pending", words={"id": "short-2", "spares": "crac-9"})
    story.says(60, "CoolingGroupShort", (short, CHECK | {
        "summary": "Group hall in room A: Too few: 1 of 2",
        "summary_zh": "机房 A 的机组群 hall：台数不足", "contact": "",
        "spares": "crac-3, crac-4", "status_url": "https://example.com/hall/?finding=short-1",
        "runbook_url": RUNBOOK + "#coolinggroupshort",
        "dashboard_url": "http://localhost:3000/d/cooling-wall?var-job=site&var-instance=a%3A10160"}))


def test_an_alarm_of_a_sites_own_map_has_its_title_even_after_its_exporter_died(tmp_path):
    story = Story(tmp_path, length=300)
    exporter = story.exporter(up={0: 1, 120: 0})
    titles = {"title": "Door {{ open }}", "title_zh": "门未关"}
    exporter.serve("cooling_point_info", 1, {**exporter.labels, "map": "own", "point": "door", **titles})
    door = exporter.bus(room="A").unit(map_name="own").alarm("door", words=titles | CHECK | {"spares": "crac-2"})
    door["alertname"] = "CoolingAlarmWithoutRule"
    notes = NO_LINK | {
        "summary": "crac-1 in room A: Door {{ open }}", "summary_zh": "机房 A 的 crac-1：门未关", "contact": "",
        "dashboard_url": LEAK["dashboard_url"].replace("map-crac-v2-single", "wall"),
        "runbook_url": RUNBOOK + "#coolingalarmwithoutrule"}
    story.says(0, door["alertname"], (door, notes | CHECK | {"spares": "crac-2", "note": ""}))
    story.says(300, door["alertname"], (door, notes | {
        "check": "Read the alarm on the unit's panel and look it up in the manual.",
        "check_zh": "查看机组面板上的告警，并对照手册处理。", "note": NOTE}))
