"""A failing disk costs the memory, and never the watch. KILLS=300 makes the last test a long proof."""
import contextlib
import os
import random
import resource
import sqlite3
import time

from rig import wait_for
from test_memory import QUICK, SETPOINT, events, findings, site


def watches_while_failing(simulator, exporter, cause):
    simulator("raise 1 water_leak")
    exporter.wait_for_value(1, "cooling_finding", finding="alarm", point="water_leak")
    exporter.wait_for_value(1, "cooling_finding", finding="storage_failing")
    assert cause in findings(exporter, "storage_failing")[0]["title"]["en"]
    assert exporter.value("cooling_storage_up") == 0
    exporter.wait_for_log("event finding_started: .*water_leak")


def catches_up(exporter):
    exporter.wait_for_value(1, "cooling_storage_up")
    assert "water_leak" in [event["point"] for event in events(exporter, "?type=finding_started")]
    assert findings(exporter, "storage_failing") == [] and exporter.value("cooling_storage_lost_events_total") == 0


def test_a_disk_that_takes_no_more_refuses_no_write_to_a_unit(rig):
    simulator, start = site(rig)
    exporter = start()
    size = (rig.folder / "storage/memory.db-wal").stat().st_size
    resource.prlimit(exporter.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    watches_while_failing(simulator, exporter, "disk I/O error")
    assert exporter.put("u1", SETPOINT, 22).status == 200
    resource.prlimit(exporter.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    catches_up(exporter)


def test_a_folder_that_vanishes_and_returns_loses_nothing(rig):
    simulator, start = site(rig)
    exporter = start()
    (rig.folder / "storage").rename(rig.folder / "unmounted")
    exporter.wait_for_log("storage is failing")
    watches_while_failing(simulator, exporter, "memory.db")
    (rig.folder / "unmounted").rename(rig.folder / "storage")
    catches_up(exporter)
    assert events(exporter)[0]["type"] == "exporter_started"


def test_a_second_exporter_watches_without_the_first_ones_database(rig):
    first = site(rig)[1]()
    simulator = rig.simulator({1: "iteaq-coolrow5000"})
    second = rig.exporter(QUICK + simulator.bus(), env={**os.environ, "STATE_DIRECTORY": str(rig.folder / "storage")})
    watches_while_failing(simulator, second, "another exporter is using it")
    assert second.get("/api/v1/events").status == 503
    assert [event["type"] for event in events(first)] == ["exporter_started"]


def test_no_event_that_was_shown_is_lost_to_a_kill(rig):
    chance = random.Random(1)
    simulator = rig.simulator({1: "iteaq-coolrow5000"})
    shown = []
    for _ in range(int(os.environ.get("KILLS", "6"))):
        exporter = rig.exporter(QUICK + simulator.bus(), f"--storage.path={rig.folder / 'storage'}",
                                "--web.enable-lifecycle")
        assert exporter.value("cooling_storage_up") == 1
        assert wait_for(lambda: events(exporter, "?limit=10000"))[:len(shown)] == shown
        # Each reload is an event, and the kill falls among their commits.
        for _ in range(chance.randrange(1, 4)):
            exporter.get("/-/reload", method="POST")
        shown = events(exporter, "?limit=10000")
        exporter.get("/-/reload", method="POST")
        time.sleep(chance.uniform(0, 0.004))
        exporter.kill()
    assert "history_lost" not in [event["type"] for event in shown]
    with contextlib.closing(sqlite3.connect(rig.folder / "storage/memory.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
