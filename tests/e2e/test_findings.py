"""Findings as the running exporter serves them. tests/unit/health has their timings, on a fake clock."""
import datetime
import re
import threading

import pytest
from rig import Metrics, free_port, run, wait_for

pytestmark = pytest.mark.threads
COOLROW = "iteaq-coolrow5000"
FAST = 'interval = "100ms"\ntimeout = "10s"\n'
SECRET_HASH = "$2y$04$/1H8WPNaQdhvYKFg94NRm.ImONpFYugqW9s34PhhEMUV6.lmrMq4K"


def findings(exporter):
    return {finding["id"]: finding for finding in exporter.get("/api/v1/findings").json["findings"]}


def room(rig, keys="", *flags):
    simulator = rig.simulator({1: COOLROW, 2: COOLROW}, "--baud=115200")
    config = FAST + keys + simulator.bus(keys='baud = 115200\nlabels = { room = "A" }')
    return simulator, rig.exporter(config, *flags)


def test_an_alarm_is_a_finding_in_the_api_the_series_and_the_command_and_outlasts_a_reload(rig):
    simulator, exporter = room(rig)
    simulator("stop 2")
    exporter.wait_until_read()
    calm = run("findings", "--url", exporter.url)
    assert (calm.returncode, calm.stdout.splitlines()[0]) == (0, "OK: nothing needs a person")
    simulator("raise 1 filter_clogged")
    wait_for(lambda: run("findings", "--url", exporter.url).returncode == 1, "a warning")
    simulator("raise 1 water_leak")
    leak = wait_for(lambda: findings(exporter).get("alarm.u1.water_leak"), "the leak")
    age = datetime.datetime.now(datetime.timezone.utc) - datetime.datetime.fromisoformat(leak["since"])
    assert 0 <= age.total_seconds() < 120 and leak["check"]["en"] and leak["check"]["zh"]
    assert {key: leak[key] for key in leak.keys() - {"since", "check"}} == {
        "id": "alarm.u1.water_leak", "finding": "alarm", "severity": "critical", "state": "firing", "device": "u1",
        "point": "water_leak", "group": None, "bus": "a", "room": "A", "suppressed_by": None, "spares": ["u2"],
        "title": {"en": "Water on the floor", "zh": "地板溢水"}}
    labels = {"finding": "alarm", "severity": "critical", "device": "u1", "map": COOLROW, "bus": "a", "room": "A",
              "point": "water_leak", "kind": "specific"}
    for route in "", "?device=u1", "/findings":
        assert exporter.metrics(route).find("cooling_finding", point="water_leak") == [(labels, 1)]
    assert exporter.metrics("?device=u2").find("cooling_finding") == []
    result = run("findings", "--url", exporter.url, "--language", "zh")
    assert (result.returncode, result.stdout.splitlines()[0]) == (2, "CRITICAL: u1: 地板溢水, and 1 more")
    assert result.stdout.splitlines()[-1] == "可启动：u2"

    config = exporter.config_file.read_text()
    assert exporter.reload('alarms = { filter_clogged = false }\nsettings_interval = "9s"\n' + config)
    assert findings(exporter)["alarm.u1.water_leak"] == leak and "alarm.u1.filter_clogged" not in findings(exporter)
    exporter.wait_for_value(1, "cooling_alarm", device="u1", point="filter_clogged", severity="warning")
    checked = run("check", f"--config.file={exporter.config_file}").stdout
    assert 'switched off for "u1": alarm filter_clogged\n' in checked


def test_the_command_does_not_call_a_pending_shortage_calm(rig):
    simulator, exporter = room(rig, '[[group]]\nname = "g"\ndevices = ["u1", "u2"]\nmin_running = 2\n')
    simulator("stop 2")
    wait_for(lambda: "group_short.g" in findings(exporter), "the shortage")
    result = run("findings", "--url", exporter.url)
    assert result.returncode == 0 and result.stdout.startswith("OK: nothing fires yet; 1 pending\n")


def test_check_names_a_group_that_repeats_an_interlock(rig):
    units = "".join(f'[[bus.device]]\nname = "u{n}"\naddress = {n}\nmap = "{COOLROW}"\n' for n in (1, 2))
    for needed, named in (1, True), (2, False):
        site = rig.secret("site.toml", f'[[bus]]\nname = "a"\nport = "/dev/null"\n{units}{rig.writes()}'
                          '[[writes.interlock]]\ndevices = ["u1", "u2"]\nmin_running = 1\n'
                          f'[[group]]\nname = "g"\ndevices = ["u2", "u1"]\nmin_running = {needed}\n')
        result = run("check", f"--config.file={site}")
        assert result.returncode == 0 and ("findings comes twice" in result.stderr) == named


def test_the_command_says_unknown_when_it_cannot_know_and_takes_a_password(rig):
    for flags in ["--url", f"http://127.0.0.1:{free_port()}"], ["--no-such-flag"]:
        assert run("findings", *flags).returncode == 3
    web = rig.secret("web.yml", f"basic_auth_users:\n  noc: {SECRET_HASH}\n")
    _, exporter = room(rig, "", f"--web.config.file={web}")
    refused = run("findings", "--url", exporter.url)
    assert refused.returncode == 3 and refused.stdout.startswith("UNKNOWN:") and "--user" in refused.stdout
    flags = ["--url", exporter.url, "--user", "noc", "--password-file", rig.secret("password", "secret\n")]
    wait_for(lambda: run("findings", *flags).returncode == 0, "every unit to be polled")


@pytest.mark.parametrize("top, device, cause", [
    ("findings = { no_readng = false }", "", '1:14: there is no finding "no_readng"; did you mean "no_reading"?'),
    ("findings = { no_reading = 3 }", "", 'write "critical", "warning" or "info", or false'),
    ("", "findings = { bus_down = false }", "bus_down is about a bus; set it at the top or on a bus"),
    ("alarms = { smok = false }", "", 'has an alarm "smok"; did you mean "smoke"?'),
    ("max_error_ratio = 5", "", "max_error_ratio must be from 0 to 1"),
])
def test_a_wrong_key_is_named_with_its_place(rig, top, device, cause):
    file = rig.secret("site.toml", f'{top}\n[[bus]]\nname = "a"\nport = "/dev/null"\n'
                                   f'[[bus.device]]\nname = "u"\naddress = 1\nmap = "{COOLROW}"\n{device}\n')
    result = run("check", f"--config.file={file}")
    assert result.returncode == 1 and cause in result.stderr


def test_the_pages_outer_address_is_served_for_the_links_in_messages(rig):
    _, exporter = room(rig, "", "--web.external-url=https://noc.example.com/cooling/")
    assert exporter.metrics().find("cooling_exporter_web_info") == [({"url": "https://noc.example.com/cooling"}, 1)]
    for url in "noc.example.com", "https://noc.example.com/?lang=zh", "https://noc:secret@example.com":
        result = run(f"--config.file={exporter.config_file}", f"--web.external-url={url}")
        assert result.returncode == 2 and "--web.external-url" in result.stderr


def test_a_scrape_during_a_reload_sees_every_unchanged_unit_up_and_no_counter_fall(rig):
    simulator = rig.simulator(dict.fromkeys(range(1, 5), "et2017"), "--baud=115200")

    def config(turn):
        return FAST + simulator.bus(keys="baud = 115200", devices={1: f'interval = "{100 + turn}ms"'})
    exporter = rig.exporter(config(0), "--web.enable-lifecycle")
    exporter.wait_until_read()
    pages, done = [], threading.Event()

    def scrape():
        while not done.is_set():
            pages.append(exporter.get("/metrics").text)

    def last_read():
        return exporter.value("cooling_device_last_success_timestamp_seconds", device="u1")
    scraper = threading.Thread(target=scrape)
    scraper.start()
    try:
        for turn in range(1, 41):
            exporter.config_file.write_text(config(turn))
            before = last_read()
            for _ in range(2):
                assert exporter.get("/-/reload", method="POST").status == 200
            # A change ends the poll of the changed unit, and three ended polls in a row would expire its values.
            wait_for(lambda: last_read() > before, "a reading of the changed unit", pause=0.01)
    finally:
        done.set()
        scraper.join()
    assert len(pages) > 20
    counters = {}
    for metrics in map(Metrics, pages):
        assert metrics.total("cooling_device_up") == 4 and len(metrics.find("cooling_device_temperature_celsius")) == 4
        for name, labels, value in metrics.samples:
            if name.endswith("_total"):
                key = (name, *labels.values())
                assert value >= counters.get(key, 0), key
                counters[key] = value


def test_a_limit_that_gives_way_to_a_changed_setpoint_says_so(rig):
    simulator, exporter = room(rig)
    simulator("set 1 return_air_temperature_setpoint 30")
    wait_for(lambda: "warning &gt; 38<" in exporter.get("/?device=u1").text)
    wait_for(lambda: exporter.get("/api/v1/settings").json["devices"][0]["settings"][1]["since"], "a first look")
    assert "gave way to the setpoint, from 38" not in exporter.get("/?device=u1").text
    simulator("set 1 return_air_temperature_setpoint 40")
    wait_for(lambda: "setting_changed.u1.return_air_temperature_setpoint" in findings(exporter))
    assert "warning &gt; 43</small><small>(gave way to the setpoint, from 38)" in exporter.get("/?device=u1").text


def test_a_unit_that_answers_only_exceptions_is_nowhere_called_silent(rig):
    simulator, exporter = room(rig)
    simulator("raise 1 water_leak")
    wait_for(lambda: "alarm.u1.water_leak" in findings(exporter))
    simulator("stuck 1 4")
    down = wait_for(lambda: findings(exporter).get("unit_down.u1"))
    assert down["title"]["en"] == "The unit refuses every read" and "RS-485" not in down["check"]["en"]
    for page in ("/", "/?view=wall", "/?device=u1"):
        assert not re.findall(r"No reply|\bsilent\b", exporter.get(page).text), page
