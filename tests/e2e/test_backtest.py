"""`backtest` on files as people save them, simulated rooms, the exporter's own history and a real Prometheus."""
import contextlib
import csv
import datetime
import json
import os
import pty
import sqlite3
import subprocess
import time

import pytest

from rig import BINARY, Prometheus, run, wait_for

BERLIN = os.environ | {"TZ": "CET-1CEST,M3.5.0,M10.5.0/3"}
HEADER = ["time", "空调 1/return_air_temperature", "空调 1/unit_state", "空调 1/water_leak"]
# The night in which the hour from 02:00 comes twice. The air warms in its second round.
ROWS = [[f"2026-10-25 {clock}", air, "on", leak] for clock, air, leak in [
    ("01:45", "23.1", "0"), ("02:00", "23.0", "0"), ("02:15", "23.1", "1"), ("02:30", "", "0"), ("02:45", "23.0", "0"),
    ("02:00", "25.2", "0"), ("02:15", "27.1", "0"), ("02:30", "27.8", "0"), ("02:45", "28.1", "0"),
    ("03:00", "28.3", "0")]]
EXPECTED = [
    {"finding": "alarm", "severity": "critical", "device": "空调 1", "point": "water_leak", "group": None,
     "start": "2026-10-25T02:15:00+02:00", "end": "2026-10-25T02:30:00+02:00"},
    {"finding": "air_warming", "severity": "warning", "device": "空调 1", "point": None, "group": None,
     "start": "2026-10-25T02:15:00+01:00", "end": None}]


def site(folder, maps, keys=""):
    text = f'{keys}\n[[bus]]\nname = "a"\nport = "{folder}/no-port"\nlabels = {{ room = "A" }}\n'
    for address, (name, map_name) in enumerate(maps.items(), 1):
        text += f'[[bus.device]]\nname = "{name}"\naddress = {address}\nmap = "{map_name}"\n'
    (folder / "site.toml").write_text(text)
    return f"--config.file={folder}/site.toml"


def table(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def findings(result):
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["findings"]


@pytest.fixture
def backtest(tmp_path):
    config = site(tmp_path, {"空调 1": "iteaq-coolrow5000", "spare": "iteaq-coolrow5000"})

    def on(content, *flags, env=BERLIN):
        (tmp_path / "h.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return run("backtest", config, *flags, tmp_path / "h.csv", env=env)
    on.config = config
    return on


PLAIN = table([HEADER, *ROWS])
SAVED = {
    "plain": PLAIN,
    "no last line end": PLAIN.rstrip(),
    "semicolons and decimal commas": "sep=;\r\n" + table([HEADER, *ROWS], ";", "\r\n").replace(".", ","),
    "quoted decimal commas": table([[f'"{cell}"'.replace(".", ",") for cell in row] for row in [HEADER, *ROWS]]),
    "a title and empty rows": "Trend log, hall A\nTime,2026/10/25\n\n" + PLAIN.replace("\n", ",\n,,,\n"),
    "units, the header again and a footer":
        table([HEADER, ["", "°C"], *ROWS[:4], HEADER, *ROWS[4:], ["Exported on 2026-10-26"]]),
    "in reverse": table([HEADER, *ROWS[::-1]], end="\r\n"),
    "UTF-8 with a mark": PLAIN.encode("utf-8-sig"),
    "GBK from Excel": ("机房 A\n" + PLAIN.replace("2026-10-25 0", "2026/10/25 ")).encode("gbk"),
    "UTF-16 in reverse, with tabs": table([HEADER, *ROWS[::-1]], "\t", "\r\n").encode("utf-16"),
    "German dates, words and a Mac's line ends":
        table([HEADER, *ROWS], end="\r").replace("2026-10-25", "25.10.2026").replace(",1\r", ",TRUE\r"),
    "larger than a block, in reverse": table([HEADER, *ROWS[::-1]], end=" " * 40000 + "\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_gives_the_same_however_it_was_saved(backtest, form):
    assert findings(backtest(SAVED[form], "--json")) == EXPECTED


@pytest.mark.parametrize("order, date", [("dmy", "25/10/2026"), ("mdy", "10/25/2026")])
def test_a_date_with_the_year_last_is_read_in_the_order_given(backtest, order, date):
    content = PLAIN.replace("2026-10-25", date)
    assert "give --date-order" in backtest(content).stderr
    assert findings(backtest(content, "--json", f"--date-order={order}", "--to=2026-10-25")) == EXPECTED


def test_a_pipe_with_offsets_needs_no_time_zone(backtest):
    start = datetime.datetime(2026, 10, 24, 23, 45)
    rows = [[f"{start + datetime.timedelta(minutes=15 * i):%FT%T}.000Z", *row[1:]] for i, row in enumerate(ROWS)]
    assert findings(run("backtest", backtest.config, "--json", "-", input=table([HEADER, *rows[::-1]]),
                        env=BERLIN)) == EXPECTED


def test_the_report_says_what_fired_for_how_long_and_what_was_not_judged(backtest):
    lines = [" ".join(line.split()) for line in backtest(PLAIN).stdout.splitlines()]
    assert ("2026-10-25 02:15 45 min, to the end warning air_warming 空调 1 "
            "The air has warmed by 4.1 K in 30 min, to 27.1 °C") in lines
    assert {"alarm 1 1 15 min", "空调 1 2 1 1 h 00 min", "Not in the history, and not judged: spare."} <= set(lines)
    assert backtest(PLAIN, "--to=2026-10-25 02:00").stdout.startswith("Nothing would have fired.\nJudged 2 rows")


@pytest.mark.parametrize("content, message", [
    (PLAIN.replace("return_air", "retrun_air"),
     'h.csv:1: unknown column "空调 1/retrun_air_temperature"; did you mean "空调 1/return_air_temperature"?'),
    (PLAIN.replace("空调 1/water", "sprae/water"), 'did you mean "spare/water_leak"?'),
    (PLAIN.replace("water_leak", "unit_state"), "is there twice"),
    (PLAIN.replace("25.2", "warm"), 'h.csv:7: 空调 1/return_air_temperature: "warm" is not a number'),
    (table([HEADER, *ROWS[::-1]], end="\r\n").replace("25.2", "warm"), "h.csv:6: "),
    (PLAIN.replace("25.2", "25,2"), "h.csv:7: the row has 5 cells, and the header 4"),
    (PLAIN.replace("on,1", "on,2"), '"2" is neither 0 nor 1'),
    (PLAIN.replace("on,1", "stanby,1"), 'did you mean "standby"?'),
    (PLAIN.replace("2026-10-25", "10/11/2026"), 'h.csv:2: "10/11/2026 01:45" is not a time such as'),
    (PLAIN.replace("25 02:30,27.8", "24 02:30,27.8"), "h.csv:9: 2026-10-24T02:30:00+02:00 is out of order"),
    (PLAIN.replace("10-25", "10-26"), "set the site's time zone"),
    (table([HEADER, *ROWS[:4], HEADER[:2], *ROWS[4:]]), 'h.csv:6: "time" is not a time'),
    (PLAIN.replace("2026-10-25 03:00", ""), 'h.csv:11: "" is not a time'),
    (table([HEADER]), "there is no row under the header"),
    ("", "no header"),
    (b"PK\3\4", "save the table as CSV"),
], ids=lambda value: value[:30] if "\n" not in str(value) else "")
def test_a_bad_file_is_refused_with_its_place_and_cause(backtest, content, message):
    result = backtest(content, "--json")
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr


def test_other_columns_can_be_skipped(backtest):
    content = table([HEADER + ["remark"], *(row + ['"ok, seen"'] for row in ROWS)])
    assert findings(backtest(content, "--json", "--skip-unknown-columns")) == EXPECTED


def test_progress_shows_on_a_terminal_only(backtest, tmp_path):
    assert backtest(PLAIN).stderr == ""
    ours, theirs = pty.openpty()
    subprocess.run([BINARY, "backtest", backtest.config, tmp_path / "h.csv"], stdout=subprocess.DEVNULL, stderr=theirs,
                   env=BERLIN, check=True)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        assert b" %  2026-10-25" in terminal.read(4096)


def simulated(config, *flags):
    history = run("simulate-history", config, *flags)
    assert history.returncode == 0, history.stderr
    return findings(run("backtest", config, "--json", "-", input=history.stdout))


def test_a_healthy_week_of_every_cooling_map_is_quiet(tmp_path):
    for name in ("iteaq-coolrow5000 airsys-cybercool airsys-cybercool-water crac-v2-single crac-v2-dual "
                 "crac-v2-chilled-water vertiv-icom et2017 envicool-cabinet airsys-chiller").split():
        assert simulated(site(tmp_path, {"u1": name, "u2": name}), "--days=7", "--interval=15m") == [], name


@pytest.mark.parametrize("failure, hours, kind, named", [
    ("loss", 2, "air_warming", ["u1", "u2"]), ("weak", 30, "weak_unit", ["u1"]),
    ("not-cooling", 3, "unit_not_cooling", ["u1"]), ("freeze", 6, "readings_frozen", ["u1"])])
def test_a_planted_failure_is_found_once_and_ends(tmp_path, failure, hours, kind, named):
    config = site(tmp_path, {"u1": "airsys-cybercool", "u2": "airsys-cybercool"})
    found = [one for one in simulated(config, "--days=5", "--interval=5m", f"--failure={failure}", "--after-hours=12",
                                      f"--for-hours={hours}") if one["finding"] == kind]
    if failure == "loss":
        found = [one for one in found if one["severity"] == "critical"]
    assert [one["device"] for one in found] == named
    assert all(one["start"] > "2026-06-01T12" and one["end"] for one in found)


def store_as_long_ago(database, logged):
    """Puts logged rows of 5 minutes in place of the trends, as if the exporter had run for 100 days since."""
    with contextlib.closing(sqlite3.connect(database)) as db, db:
        series = dict(db.execute("SELECT device || '/' || point, id FROM series"))
        db.executescript("DELETE FROM spans; DELETE FROM trends")
        for row in csv.DictReader(logged.splitlines()):
            moment = int(datetime.datetime.fromisoformat(row["time"]).timestamp())
            db.execute("INSERT INTO spans VALUES (300, ?, 0)", [moment])
            db.executemany("INSERT INTO trends VALUES (300, ?1, ?2, 300000, ?3, ?3, ?3 * 300000, 0)",
                           [(moment, series[name], round(float(row[name]) * 100)) for name in series.keys() & row])
        db.execute("UPDATE states SET value = 100 * 86400 WHERE name = 'uptime'")


def test_a_threshold_can_be_tried_on_the_exporters_history_of_months_ago(rig):
    simulator = rig.simulator({1: "airsys-cybercool", 2: "airsys-cybercool"})
    storage = f"--storage.path={rig.folder}/storage"
    exporter = rig.exporter('interval = "250ms"\n' + simulator.bus(), storage)
    wait_for(lambda: exporter.get("/api/v1/history").text.count("/running") == 2)
    exporter.stop()
    config = site(rig.folder, {"u1": "airsys-cybercool", "u2": "airsys-cybercool"},
                  "thresholds.return_air_temperature.warning_above = 25")
    logged = run("simulate-history", config, "--from=2025-07-01T00:00:00Z", "--days=2", "--interval=5m",
                 "--failure=weak", "--after-hours=0").stdout
    store_as_long_ago(rig.folder / "storage/memory.db", logged)

    exporter = rig.exporter(simulator.bus(), storage)

    def history():
        return exporter.get("/api/v1/history?from=2025-06-01&to=2025-08-31").text
    wait_for(lambda: len(history().splitlines()) <= 2 + 2 * 96, "the rows of 5 minutes to expire")
    header, *rows = logged.splitlines()
    quarters = [row for row in rows if int(row[14:16]) % 15 == 0]
    expected = findings(run("backtest", config, "--json", "-", input="\n".join([header, *quarters])))
    assert {("weak_unit", "u1"), ("threshold", "u1")} <= {(one["finding"], one["device"]) for one in expected}
    assert findings(run("backtest", config, "--json", "-", input=history())) == expected


def test_the_demo_can_show_a_weak_unit(rig):
    demo = rig.demo("--weak-unit")
    weak = wait_for(lambda: [one["device"] for one in demo.get("/api/v1/findings").json["findings"]
                             if one["finding"] == "weak_unit"])
    assert weak == ["crac-1"]


def test_a_real_prometheus_gives_the_history_of_a_running_exporter(rig):
    simulator = rig.simulator({1: "iteaq-coolrow5000"})
    exporter = rig.exporter('interval = "250ms"\n' + simulator.bus())
    began = time.time()
    prometheus = rig.prometheus(exporter)

    def hold(family, point, value):
        selector = f'{family}{{point="{point}"}}'
        wait_for(lambda: prometheus.query(f"{selector} == {value} and {selector} offset 3s == {value}"), selector)
    simulator("set 1 return_air_temperature 24")
    hold("cooling_temperature_celsius", "return_air_temperature", 24)
    simulator("set 1 return_air_humidity 66")
    simulator("raise 1 water_leak")
    hold("cooling_alarm", "water_leak", 1)
    # The site tries a limit that its exporter does not have, in the panel's units.
    config = site(rig.folder, {"u1": "iteaq-coolrow5000"}, "thresholds.return_air_humidity.warning_above = 65")
    flags = [config, "--json", f"--prometheus.url={prometheus.url}/", "--prometheus.step=1s",
             f"--from={datetime.datetime.fromtimestamp(began):%F %T}", "--to=now"]
    assert {(one["finding"], one["point"], one["end"]) for one in findings(run("backtest", *flags))} == {
        ("threshold", "return_air_humidity", None), ("alarm", "water_leak", None)}
    assert "has no readings" in run("backtest", *flags, '--prometheus.match=job="other"').stderr
    assert "parse error" in run("backtest", *flags, "--prometheus.match=job=").stderr


def test_two_sites_in_one_prometheus_are_not_mixed(rig):
    start = int(time.time()) // 7200 * 7200 - 86400
    lines = [f'cooling_temperature_celsius{{instance="{instance}",device="u1",point="return_air_temperature"}} '
             f"{air(minute)} {start + 60 * minute}"
             for instance, air in [("a", lambda minute: 22 + max(0, minute - 30) / 8), ("b", lambda minute: 21)]
             for minute in range(70)]
    (rig.folder / "samples").write_text("\n".join([*lines, "# EOF\n"]))
    subprocess.run(["promtool", "tsdb", "create-blocks-from", "openmetrics", rig.folder / "samples",
                    rig.folder / "old.data"], check=True, capture_output=True)
    server = Prometheus(rig.folder / "old", {})
    rig.callback(server.stop)
    # Over 11,000 steps, which Prometheus refuses in one request.
    flags = [site(rig.folder, {"u1": "airsys-cybercool"}), "--json", f"--prometheus.url={server.url}",
             f"--from={datetime.datetime.fromtimestamp(start - 9 * 86400):%F %T}"]
    assert "two exporters have a device" in run("backtest", *flags).stderr
    found, = findings(run("backtest", *flags, '--prometheus.match=instance="a"'))
    assert found["finding"] == "air_warming"
    assert datetime.datetime.fromisoformat(found["start"]).timestamp() == start + 56 * 60
