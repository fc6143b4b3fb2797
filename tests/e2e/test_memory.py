"""What the exporter remembers, through its routes, its pages and its commands, and across restarts."""
import csv
import io
import json
import re
import shutil
import sqlite3
from xml.etree import ElementTree

import pytest

from rig import ROOT, run, wait_for

SETPOINT = "supply_air_temperature_setpoint"
QUICK = 'interval = "200ms"\nlinger = "1s"\n'


def events(exporter, query=""):
    """The oldest first."""
    reply = exporter.get("/api/v1/events" + query)
    assert reply.status == 200, reply.text
    return reply.json["events"][::-1]


def findings(exporter, kind):
    return [one for one in exporter.get("/api/v1/findings").json["findings"] if one["finding"] == kind]


def table(reply):
    return list(csv.DictReader(io.StringIO(reply.body.decode("utf-8-sig"), newline="")))


def site(rig, keys=""):
    """Gives a simulator of one unit, and a function that starts an exporter on the same storage each time."""
    simulator = rig.simulator({1: "iteaq-coolrow5000"})
    bus = simulator.bus(keys='timeout = "10s"', devices={1: f'writable = ["{SETPOINT}"]\n{keys}'})

    def start():
        exporter = rig.exporter(QUICK + bus + rig.writes(), f"--storage.path={rig.folder / 'storage'}")
        wait_for(lambda: exporter.get("/api/v1/settings").json["devices"][0]["settings"][0]["since"], "a first look")
        return exporter
    return simulator, start


def test_the_present_settings_need_no_disk(rig):
    simulator = rig.simulator({1: "iteaq-coolrow5000"})
    simulator(f"set 1 {SETPOINT} 21.5")
    exporter = rig.exporter(QUICK + simulator.bus(keys='timeout = "10s"'), f"--storage.path={__file__}")
    exporter.wait_until_read()
    assert findings(exporter, "storage_failing")
    setting = exporter.get("/api/v1/settings").json["devices"][0]["settings"][0]
    assert (setting["point"], setting["value"], setting["since"]) == (SETPOINT, 21.5, None)
    assert "21.5 °C" in exporter.get("/?view=settings").text
    assert exporter.get("/api/v1/settings?at=2026-01-01").status == 503


def test_an_alarm_keeps_its_age_across_a_kill_and_is_told_once(rig):
    simulator, start = site(rig)
    exporter = start()
    simulator("raise 1 water_leak")
    started, = wait_for(lambda: events(exporter, "?type=finding_started"))
    assert (started["device"], started["point"], started["severity"]) == ("u1", "water_leak", "critical")
    assert len(re.findall("event finding_started: .*point=water_leak", exporter.log())) == 1
    ran = exporter.value("cooling_running_seconds_total", point="running")
    exporter.kill()

    exporter = start()
    assert [(one["state"], one["since"]) for one in findings(exporter, "alarm")] == [("firing", started["since"])]
    assert exporter.value("cooling_running_seconds_total", point="running") >= ran > 0
    simulator("clear 1 water_leak")
    ended, = wait_for(lambda: events(exporter, "?type=finding_ended"))
    assert ended["title"]["en"].startswith("Ended after at most")
    assert exporter.reload()
    assert [(event["type"], event["reason"]) for event in events(exporter)] == [
        ("exporter_started", None), ("finding_started", None), ("exporter_stopped", "unclean"),
        ("exporter_started", None), ("finding_ended", None), ("reloaded", None)]


def test_what_happened_during_a_power_cut_is_noticed(rig):
    simulator, start = site(rig)
    exporter = start()
    simulator("set 1 cooling_mode off")
    exporter.wait_for_value(0, "cooling_status", point="cooling_mode")
    assert exporter.reload()
    simulator("set 1 cooling_mode on")
    wait_for(lambda: "starts" in stored_state(rig, "judge_patch"), "the compressor's start to be saved")
    exporter.kill()
    simulator("stop 1")
    simulator(f"set 1 {SETPOINT} 31")

    exporter = start()
    assert wait_for(lambda: findings(exporter, "stopped_after_silence"))[0]["device"] == "u1"
    assert exporter.value("cooling_compressor_starts_total") == 1
    changed, = wait_for(lambda: events(exporter, "?type=setting_changed"))
    assert (changed["from"], changed["to"], changed["source"]) == (20, 31, "elsewhere")
    assert "while the exporter was away" in changed["title"]["en"]
    assert events(exporter, "?type=unit_stopped")


def stored_state(rig, name):
    database = sqlite3.connect(rig.folder / "storage/memory.db")
    try:
        return database.execute("SELECT value FROM states WHERE name = ?", [name]).fetchone()[0]
    finally:
        database.close()


def test_our_write_is_no_finding_and_a_change_at_the_panel_is(rig):
    simulator, start = site(rig, f"thresholds.{SETPOINT}.warning_above = 26")
    exporter = start()
    assert exporter.put("u1", SETPOINT, 22).status == 200
    write, = events(exporter, "?type=write")
    assert (write["who"], write["from"], write["to"], write["result"]) == ("noc", 20, 22, "verified")
    ours, = wait_for(lambda: events(exporter, "?type=setting_changed"))
    assert (ours["who"], ours["source"]) == ("noc", "write")
    assert findings(exporter, "setting_changed") == []

    simulator(f"set 1 {SETPOINT} 32")
    exporter.wait_for_value(1, "cooling_finding", finding="setting_changed", point=SETPOINT)
    assert "from 22 °C to 32 °C" in findings(exporter, "setting_changed")[0]["title"]["en"]
    assert exporter.value("cooling_finding", finding="threshold", point=SETPOINT) == 1
    assert exporter.value("cooling_threshold_celsius", point=SETPOINT) == 26
    exporter.stop()
    assert findings(start(), "setting_changed")[0]["state"] == "firing"


def test_names_stay_text_and_a_renamed_unit_keeps_its_history(rig):
    name = '=cmd|<b>"机房'
    simulator = rig.simulator({1: "iteaq-coolrow5000"})
    exporter = rig.exporter(QUICK + simulator.bus().replace('"u1"', f"'{name}'"))
    assert "memory only" in exporter.log() and exporter.value("cooling_storage_up") == 0
    simulator("raise 1 water_leak")
    wait_for(lambda: events(exporter, "?type=finding_started"))
    assert exporter.reload(QUICK + simulator.bus())

    reply = exporter.get("/api/v1/events?format=csv&type=finding_ended")
    assert reply.body.startswith(b"\xef\xbb\xbf") and table(reply)[0]["device"] == "'" + name
    for view in ("events", "report"):
        page = exporter.get(f"/?view={view}").text
        assert "=cmd|&lt;b&gt;&quot;机房" in page and name not in page and "Memory only" in page
    assert findings(exporter, "storage_failing") == []


@pytest.fixture(scope="module")
def demo(module_rig):
    return module_rig.demo()


def test_events_come_in_pages_and_take_filters(demo):
    everything = events(demo)
    paged, before = [], ""
    while before is not None:
        page = demo.get(f"/api/v1/events?limit=5&before={before}").json
        paged, before = paged + page["events"], page["next"]
    assert paged[::-1][:len(everything)] == everything and len(everything) > 10
    assert [event["type"] for event in events(demo, "?device=crac-3&room=A")] == ["unit_started", "unit_stopped"]
    assert events(demo, "?room=B") == []
    trip = events(demo, "?type=unit_stopped&device=crac-1")[0]
    assert trip["title"]["en"].endswith("(made up)")
    assert len(events(demo, f"?from={trip['time']}&to={trip['time']}")) == 3
    # The page of one unit's events does not hide that nobody watched.
    assert "nothing was watched for" in demo.get("/?view=events&device=crac-2").text


@pytest.mark.parametrize("query, words", [
    ("api/v1/events?limit=0", "limit is a whole number"), ("api/v1/events?type=alarm", "type is one of"),
    ("api/v1/events?devices=x", 'no parameter \\"devices'), ("api/v1/history?from=monday", "from is a time"),
    ("api/v1/events?from=2026-02-02&to=2026-02-01", "from is after to"), ("?view=report&month=2026-13", "month is"),
    ("api/v1/settings?format=xml", "format is one of"), ("?view=chart", "device is missing")])
def test_a_bad_query_names_its_fault(demo, query, words):
    reply = demo.get("/" + query)
    assert reply.status == 400 and words in reply.text


def test_a_chart_shows_limits_runs_findings_and_the_gap(demo):
    for span in ("day", "week", "year"):
        chart = ElementTree.fromstring(demo.get(f"/?view=chart&device=crac-1&range={span}").body)
        assert {"Return air temperature", "43", "Unit running", "High pressure lockout"} <= set(chart.itertext())
    spark = ElementTree.fromstring(demo.get("/?view=sparkline&device=crac-1").body)
    assert spark.find(".//*[@class='mean a']").get("d").count("M") == 2


def test_the_history_has_the_day_in_rows_of_five_minutes(demo):
    rows = table(demo.get("/api/v1/history?device=crac-1"))
    # 36 minutes of the day went unwatched.
    assert 280 <= len(rows) <= 284
    assert 23 <= [row["crac-1/running"] for row in rows].count("0") <= 25
    assert max(float(row["crac-1/return_air_temperature"] or 0) for row in rows) > 33


def test_commands_print_the_same(demo):
    def printed(*args):
        result = run(*args, "--url", demo.url)
        assert result.returncode == 0, result.stderr
        return result.stdout
    assert "高压锁定" in printed("events", "--device=crac-1", "--language=zh")
    assert re.search(r"crac-2 +temperature_setpoint +23 °C", printed("settings", "--at=2099-01-01"))
    month = events(demo, "?type=finding_started")[0]["time"][:7]
    assert re.search(r"crac-1 +critical +1 +.* High pressure lockout", printed("report", "--month", month))
    assert json.loads(printed("report", "--json", "--month", month))["made_up"]
    assert "figure,value" in printed("report", "--csv")
    assert 'no unit named "crac1"' in run("events", "--device=crac1", "--url", demo.url).stderr
    assert "no unit named" not in run("events", "--device=crac-1", "--url", demo.url).stderr
    wrong = run("events", "--from=monday", "--url", demo.url)
    assert wrong.returncode == 2 and "--from is a time" in wrong.stderr


@pytest.mark.parametrize("stored", sorted((ROOT / "tests/released").glob("*/memory.db")), ids=lambda p: p.parent.name)
def test_a_released_database_opens_whole(rig, stored):
    (rig.folder / "storage").mkdir()
    shutil.copy(stored, rig.folder / "storage")
    expected = json.loads(stored.with_suffix(".json").read_text())
    config = stored.with_suffix(".toml").read_text()
    exporter = rig.exporter(config, f"--storage.path={rig.folder / 'storage'}", env={"TZ": "UTC"})
    assert exporter.value("cooling_storage_up") == 1 and "cannot be read" not in exporter.log()
    for route, answer in expected.items():
        reply = exporter.get(route)
        assert holds(reply.text if "history" in route else reply.json, answer), route


def holds(today, released):
    """Today's answer may have more fields."""
    if isinstance(released, dict):
        return all(key in today and holds(today[key], value) for key, value in released.items())
    if isinstance(released, list):
        return len(today) == len(released) and all(map(holds, today, released))
    return today == released
