"""Records a release's database, with a row in every table, and what the routes answer from it."""
import contextlib
import json
import shutil
import sqlite3
import sys
import tempfile
from pathlib import Path

from rig import TOKEN, Rig, wait_for

UNITS = {1: "iteaq-coolrow5000", 2: "iteaq-coolrow5000", 3: "eastron-sdm120"}
SETPOINT = "supply_air_temperature_setpoint"
BUS_KEYS = 'labels = { room = "一号机房" }\ninterval = "200ms"\nsettings_interval = "1s"\ntimeout = "5s"'
ROUTES = ["/api/v1/settings?at=2025-11-30", "/api/v1/history?from=2025-11-01&to=2025-11-30",
          "/api/v1/report?month=2025-11"]


def clock_at(moment):
    """In a month that is over, so that its report no longer changes."""
    faketime, = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    return {"TZ": "UTC", "LD_PRELOAD": str(faketime), "FAKETIME": f"@{moment}", "FAKETIME_DONT_FAKE_MONOTONIC": "1"}


def wait_for_event(exporter, query):
    wait_for(lambda: exporter.get(f"/api/v1/events?{query}").json["events"], query)


def live_through(rig, storage):
    """Gives the configuration of the units."""
    simulator = rig.simulator(UNITS, port="rtu+tcp://127.0.0.1:0")
    bus = simulator.bus(keys=BUS_KEYS, devices={1: f'writable = ["{SETPOINT}"]'})
    config = 'linger = "1s"\n' + bus + rig.writes() + 'may = ["write", "suppress"]\n'

    def start(moment):
        exporter = rig.exporter(config, f"--storage.path={storage}", env=clock_at(moment))
        wait_for(lambda: exporter.get("/api/v1/settings").json["devices"][0]["settings"][0]["since"], "a first look")
        exporter.wait_until_read()
        return exporter

    exporter = start("2025-11-10 18:00:00")
    assert exporter.put("u1", SETPOINT, 22).status == 200
    for command in ("set 2 humidity_setpoint 55", "raise 1 water_leak", "stop 2"):
        simulator(command)
    for query in ("type=setting_changed&device=u1", "type=finding_started&device=u1", "type=unit_stopped",
                  "type=finding_started&device=u2"):
        wait_for_event(exporter, query)
    exporter.kill()

    # The next start takes these trends for old ones, and packs them.
    with contextlib.closing(sqlite3.connect(storage / "memory.db")) as db, db:
        db.execute("UPDATE spans SET uptime = uptime - 15 * 86400 WHERE period = 300")
    simulator("clear 1 water_leak")
    simulator("start 2")
    exporter = start("2025-11-25 09:00:00")
    wait_for_event(exporter, "type=finding_ended&device=u1")
    exporter.reload()
    reply = exporter.get("/api/v1/devices/u2/maintenance", method="PUT", headers={"Authorization": f"Bearer {TOKEN}"},
                         body=json.dumps({"reason": "更换过滤网", "duration": "4h"}))
    assert reply.status == 200, reply.text
    exporter.stop()
    return simulator.bus(keys=BUS_KEYS).replace(simulator.port, "/dev/no-such-port")


def record(release):
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        storage = rig.folder / "storage"
        config = "# The units of memory.db, on a port that is not there.\n" + live_through(rig, storage)
        with contextlib.closing(sqlite3.connect(storage / "memory.db")) as db:
            for table, in db.execute("SELECT name FROM sqlite_schema WHERE type = 'table'").fetchall():
                assert db.execute(f"SELECT count(*) FROM {table}").fetchone()[0], f"{table} is empty"
            assert db.execute("SELECT count(*) FROM quarters").fetchone()[0]
            last_event, = db.execute("SELECT max(id) FROM events").fetchone()
        shutil.copy(storage / "memory.db", release)
        (release / "memory.toml").write_text(config.rstrip() + "\n")
        exporter = rig.exporter(config, f"--storage.path={storage}", env={"TZ": "UTC"})
        replies = {route: exporter.get(route) for route in [f"/api/v1/events?before={last_event + 1}", *ROUTES]}
        answers = {route: reply.text if "history" in route else reply.json for route, reply in replies.items()}
        (release / "memory.json").write_text(json.dumps(answers, ensure_ascii=False, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
