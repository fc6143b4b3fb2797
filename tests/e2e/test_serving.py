"""The routes, with a unit of each map on one line."""
import gzip
import json
import re
import socket
import subprocess

import pytest

from rig import ROOT, Metrics, answers, quote, wait_for

pytestmark = pytest.mark.threads
MAPS = dict(enumerate(sorted(path.stem for path in (ROOT / "maps").glob("*.toml")
                             if path.stem != "vocabulary" and 'protocol = "snmp"' not in path.read_text()), 1))
COOLROW_ADDRESS = list(MAPS.values()).index("iteaq-coolrow5000") + 1
COOLROW = f"u{COOLROW_ADDRESS}"


@pytest.fixture(scope="module")
def room(module_rig):
    simulator = module_rig.simulator(MAPS, "--baud=115200")
    config = simulator.bus(keys='baud = 115200\ntimeout = "10s"\nlabels = { room = "A" }',
                           devices={COOLROW_ADDRESS: 'labels = { row = "3" }'})
    exporter = module_rig.exporter(config)
    wait_for(lambda: answers(exporter.url + "/-/ready"))
    return simulator, exporter


def test_promtool_finds_nothing_in_a_page_of_every_map(room):
    _, exporter = room
    for query in ("", f"?device={COOLROW}"):
        reply = exporter.get("/metrics" + query)
        assert reply.headers["Content-Type"] == "text/plain; version=0.0.4; charset=utf-8"
        lint = subprocess.run(["promtool", "check", "metrics"], input=reply.body, capture_output=True)
        assert (lint.returncode, lint.stdout, lint.stderr) == (0, b"", b"")


def test_every_point_with_a_value_is_a_series_and_each_family_is_documented(room):
    _, exporter = room
    # A point that is read before its `omit_if` is known gets its value in the second poll.
    exporter.wait_until_read(*(f"u{address}" for address, name in MAPS.items() if name.startswith("intesis")))
    metrics = exporter.metrics()
    for address in MAPS:
        points = exporter.points(f"u{address}").values()
        served = {labels["point"] for _, labels, _ in metrics.samples
                  if labels.get("device") == f"u{address}" and "point" in labels}
        assert served == {point["name"] for point in points if point["value"] is not None}
        assert len(served) >= len(points) - (3 if MAPS[address] == "rle-seahawk-10k" else 2)  # no leak, and no feet
    manual = (ROOT / "docs/series.md").read_text()
    for family in re.findall(r"^# TYPE (\w+)", exporter.get("/metrics").text, re.M):
        assert re.search(rf"`{family}[`{{]", manual), family


def test_polling_keeps_every_silence_and_never_writes(room):
    simulator, _ = room
    stats = simulator.stats()
    assert stats["requests"] > 50
    assert (stats["writes"], stats["spoken_over"], stats["too_early"]) == (0, 0, 0)


def test_a_devices_page_holds_its_series_and_its_bus_up(room):
    _, exporter = room
    page = exporter.metrics(f"?device={COOLROW}")
    others = [sample for sample in page.samples if sample[1].get("device") != COOLROW]
    assert [sample for sample in others if not sample[0].startswith(("cooling_point_info", "cooling_finding"))] == \
        [("cooling_bus_up", {"bus": "a", "room": "A"}, 1), ("cooling_bus_silent", {"bus": "a", "room": "A"}, 0)]
    assert {labels["bus"] for labels, _ in page.find("cooling_finding_undecided")} <= {"a"}
    assert page.find("cooling_alarm", point="smoke") == [
        ({"device": COOLROW, "map": "iteaq-coolrow5000", "point": "smoke", "severity": "critical", "room": "A",
          "row": "3"}, 0)]
    for name in ("8", "", "nobody"):
        assert exporter.get(f"/metrics?device={name}").json["error"] == "not_found"


def test_gzip_comes_on_request_only(room):
    _, exporter = room
    assert "Content-Encoding" not in exporter.get("/metrics").headers
    packed = exporter.get("/metrics", headers={"Accept-Encoding": "gzip"})
    assert Metrics(gzip.decompress(packed.body).decode()).total("cooling_device_up") == len(MAPS)


def test_the_api_describes_devices_and_points_in_panel_units(room):
    simulator, exporter = room
    assert exporter.get("/api/v1/devices").json["devices"][COOLROW_ADDRESS - 1] == {
        "name": COOLROW, "map": "iteaq-coolrow5000", "bus": "a", "address": COOLROW_ADDRESS, "up": True,
        "labels": {"room": "A", "row": "3"}, "condition": "running", "maintenance": None, "reasons": []}
    simulator(f"set {COOLROW_ADDRESS} discharge_pressure 24.1")
    wait_for(lambda: exporter.points(COOLROW)["discharge_pressure"]["value"] == 24.1)
    points = exporter.points(COOLROW)
    assert points["water_leak"].items() >= {"kind": "alarm", "register": "40010", "table": "holding", "address": 9,
                                            "bit": 7, "unit": None, "severity": "critical", "value": False}.items()
    assert points["humidity_setpoint"].items() >= {"unit": "%RH", "min": 20, "max": 60, "writable": False}.items()
    assert (points["power"]["register"], points["power"]["value"]) == ("40034", None)
    assert points["unit_state"]["value"] == "on"
    assert all(point["title"]["en"] and point["title"]["zh"] for point in points.values())


def test_other_requests_get_json_errors(room):
    _, exporter = room
    assert exporter.get("/-/healthy").status == 200
    for method, path, status in [("GET", "/nothing", 404), ("GET", "/api/v1/devices/nobody", 404),
                                 ("DELETE", "/metrics", 405), ("GET", "/-/reload", 405), ("POST", "/-/reload", 403),
                                 ("PUT", f"/api/v1/devices/{COOLROW}/points/power", 403)]:
        reply = exporter.get(path, method=method)
        assert (reply.status, set(reply.json)) == (status, {"error", "message"})


def test_hundreds_of_idle_and_slow_clients_do_not_hold_up_a_scrape(room, rig):
    _, exporter = room
    host, port = exporter.address.split(":")
    for beginning in [b"", b"GET /metrics HTTP/1.1\r\nHo", b"PUT / HTTP/1.1\r\nContent-Length: 9\r\n\r\n1"] * 200:
        rig.enter_context(socket.create_connection((host, int(port)))).sendall(beginning)
    metrics = exporter.metrics()
    assert metrics.total("cooling_device_up") == len(MAPS)
    assert metrics.value("process_open_fds") > 600


def test_the_process_s_own_figures_are_the_kernel_s(rig):
    exporter = rig.exporter(rig.simulator({1: "et2017"}).bus())
    exporter.wait_until_read()
    metrics = exporter.metrics()
    with open(f"/proc/{exporter.process.pid}/status") as file:
        status = dict(line.split()[:2] for line in file if line.startswith(("Threads", "Vm")))
    assert metrics.value("process_threads") == int(status["Threads:"])
    for name, field in [("virtual", "VmSize:"), ("resident", "VmRSS:")]:
        assert metrics.value(f"process_{name}_memory_bytes") == pytest.approx(int(status[field]) * 1024, rel=0.3)


def test_a_scrape_does_not_wait_for_a_bus_and_counters_are_there_from_the_start(rig):
    simulator = rig.simulator({1: "et2017"})
    simulator("silence 1")
    exporter = rig.exporter(simulator.bus(keys='timeout = "30s"'))
    wait_for(simulator.requests)
    metrics = exporter.metrics()
    assert exporter.get("/-/ready").status == 503
    assert metrics.value("cooling_requests_total") == 0
    assert {labels["reason"]: value for labels, value in metrics.find("cooling_request_errors_total")} == \
        dict.fromkeys(["timeout", "crc", "malformed", "exception", "gateway", "link"], 0)
    assert [value for _, value in metrics.find("cooling_alarm_raised_total")] == [0, 0]
    assert [metrics.value(f"cooling_device_{name}") for name in ("up", "info", "last_success_timestamp_seconds")] == \
        [0, 1, 0]
    assert not metrics.find("cooling_alarm")


@pytest.mark.parametrize("log_format", ["logfmt", "json"])
def test_awkward_names_come_out_intact_in_metrics_json_and_logs(rig, log_format):
    name = '空调 "1"\\n\n/ {x} level=error'
    text = json.dumps(name, ensure_ascii=False)
    simulator = rig.simulator({1: "et2017"})
    config = simulator.bus(keys=f"labels = {{ room = {text} }}").replace('"u1"', text).replace('"a"', text)
    exporter = rig.exporter(config, f"--log.format={log_format}")
    exporter.wait_until_read(name)
    assert exporter.metrics(f"?device={quote(name)}").value("cooling_device_up", device=name, bus=name, room=name) == 1
    assert exporter.metrics().value("cooling_request_duration_seconds_count", bus=name, room=name) >= 1
    assert subprocess.run(["promtool", "check", "metrics"], input=exporter.get("/metrics").body).returncode == 0
    assert exporter.get(f"/api/v1/devices/{quote(name)}").json["labels"] == {"room": name}
    if log_format == "json":
        messages = [json.loads(line)["msg"] for line in exporter.log().splitlines()]
    else:
        messages = [json.loads(re.fullmatch(r'time=\S+Z level=\w+ msg=(".*")', line)[1])
                    for line in exporter.log().splitlines()]
    assert f'device "{name}" on bus "{name}" is up' in messages
