import json
import re
import resource
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import TOKEN, wait_for
from test_writes import outcome, start

pytestmark = pytest.mark.threads


def entries(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_a_write_has_a_line_before_and_after_and_a_refusal_has_one(rig):
    _, exporter = start(rig, "crac-v2-single", ["temperature_setpoint"])
    for value in (24.8, 99):
        exporter.put("u1", "temperature_setpoint", value)
    exporter.put("u1", "temperature_setpoint", 20, token=TOKEN + "x")
    sending, result, too_warm, stranger = entries(rig.folder / "audit.jsonl")
    write = {"format": 1, "id": sending["id"], "token": "noc", "client": "127.0.0.1", "device": "u1",
             "point": "temperature_setpoint", "before": 22, "requested": 24.8, "frames": ["01 06 62 04 00 F8 D6 31"]}
    assert sending.items() >= {**write, "event": "sending"}.items()
    assert result.items() >= {**write, "event": "result", "result": "verified", "read_back": 24.8}.items()
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", sending["time"])
    assert (too_warm["result"], too_warm["body"]) == ("out_of_range", '{"value": 99}')
    assert (stranger["status"], stranger["token"]) == (401, None)
    assert TOKEN not in (rig.folder / "audit.jsonl").read_text() + exporter.log()


def test_a_client_without_a_token_cannot_fill_the_disk(rig):
    _, exporter = start(rig, "et2017", ["power"])
    for _ in range(100):
        assert exporter.put("x" * 5000, "power", False, token="wrong").status == 401
    log = rig.folder / "audit.jsonl"
    assert 20 <= len(entries(log)) <= 25
    assert log.stat().st_size < 25 * 600
    assert len(exporter.log().splitlines()) < 10


def test_nothing_is_sent_when_the_first_line_cannot_be_written(rig):
    simulator, exporter = start(rig, "et2017", ["power"])
    (rig.folder / "audit.jsonl").mkdir()
    reply = exporter.put("u1", "power", False)
    assert (outcome(reply), "audit log" in reply.json["message"]) == ((503, "unavailable"), True)
    assert simulator.writes() == []
    (rig.folder / "audit.jsonl").rmdir()
    assert outcome(exporter.put("u1", "power", False)) == (200, "verified")


def test_a_log_at_the_limit_on_file_sizes_fails_the_write_and_not_the_exporter(rig):
    simulator, exporter = start(rig, "et2017", ["power"])
    (rig.folder / "audit.jsonl").write_text("\n" * 999_990)
    resource.prlimit(exporter.process.pid, resource.RLIMIT_FSIZE, (1_000_000, resource.RLIM_INFINITY))
    reply = exporter.put("u1", "power", False)
    assert (outcome(reply), "File too large" in reply.json["message"]) == ((503, "unavailable"), True)
    assert (simulator.writes(), exporter.value("cooling_audit_log_up")) == ([], 0)


def test_the_log_survives_kill_9_a_torn_line_and_rotation(rig):
    simulator, exporter = start(rig, "et2017", ["power", "temperature_setpoint"])
    log = rig.folder / "audit.jsonl"
    simulator("writes 1 ignore")
    with ThreadPoolExecutor() as pool:
        pool.submit(exporter.put, "u1", "power", False)
        wait_for(simulator.writes)
        exporter.kill()
    assert [entry["event"] for entry in entries(log)] == ["sending"]
    torn = log.read_text() + '{"format":1,"ti'
    log.write_text(torn)
    simulator("writes 1 obey")
    exporter = rig.exporter(exporter.config_file.read_text())
    assert exporter.put("u1", "temperature_setpoint", 20).status == 200
    assert log.read_text().startswith(torn + "\n")
    assert [json.loads(line)["event"] for line in log.read_text().splitlines()[2:]] == ["sending", "result"]
    log.rename(rig.folder / "audit.jsonl.1")
    assert exporter.reload()
    assert exporter.put("u1", "temperature_setpoint", 21).status == 200
    assert [entry["requested"] for entry in entries(log)] == [21, 21]
    assert len(simulator.writes()) == 3


def test_a_stop_gives_a_write_under_way_its_answer_and_its_line(rig):
    simulator, exporter = start(rig, "et2017", ["power"])
    simulator("writes 1 ignore")
    with ThreadPoolExecutor() as pool:
        write = pool.submit(exporter.put, "u1", "power", False)
        wait_for(simulator.writes)
        exporter.stop()
        assert outcome(write.result()) == (504, "unknown")
    assert entries(rig.folder / "audit.jsonl")[-1]["result"] == "unknown"
