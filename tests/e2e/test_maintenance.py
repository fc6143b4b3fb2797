"""Maintenance and shelves, through their commands, and across a reload, a restart and a kill."""
import os
from datetime import date, datetime, timedelta

from rig import TOKEN, run, wait_for

COOLROW = "iteaq-coolrow5000"
FILTER = "alarm.u2.filter_clogged"


class Hall:
    """Two running units and a spare. `start` starts an exporter on the same storage each time."""

    def __init__(self, rig, may='["write", "suppress"]'):
        self.rig = rig
        self.simulator = rig.simulator(dict.fromkeys((1, 2, 3), COOLROW), "--baud=115200")
        self.simulator("stop 3")
        writable = dict.fromkeys((1, 2, 3), 'writable = ["power"]')
        self.config = 'interval = "200ms"\nlinger = "1s"\ntimeout = "10s"\n'
        self.config += self.simulator.bus(keys="baud = 115200", devices=writable)
        self.config += '[[group]]\nname = "hall"\ndevices = ["u1", "u2", "u3"]\nmin_running = 2\n'
        self.config += rig.writes() + f"may = {may}\n"
        self.start()

    def start(self):
        self.exporter = self.rig.exporter(self.config, f"--storage.path={self.rig.folder / 'storage'}")
        self.exporter.wait_until_read()

    def command(self, *args, code=0, zone="UTC"):
        result = run(*args, "--url", self.exporter.url, env={**os.environ, "COOLING_EXPORTER_TOKEN": TOKEN, "TZ": zone})
        assert result.returncode == code, result.stdout + result.stderr
        return result.stdout + result.stderr

    def suppressions(self):
        return self.exporter.get("/api/v1/suppressions").json

    def wait_for_finding(self, finding_id, suppressed_by):
        """Also checks that Prometheus is told of it exactly when nothing suppresses it."""
        def listed():
            findings = self.exporter.get("/api/v1/findings").json["findings"]
            return [one for one in findings if one["id"] == finding_id and one["suppressed_by"] == suppressed_by]
        [finding] = wait_for(listed, f"{finding_id} with {suppressed_by}")
        self.exporter.wait_for_value(None if suppressed_by else 1, "cooling_finding", finding=finding["finding"],
                                     device=finding["device"], point=finding["point"])

    def events(self):
        events = self.exporter.get("/api/v1/events").json["events"][::-1]
        return [event["type"] for event in events if event["type"].startswith(("maintenance", "shel", "unshel"))]


def test_both_outlast_a_reload_a_restart_and_a_kill_and_end_by_hand(rig):
    hall = Hall(rig)
    hall.simulator("raise 2 filter_clogged")
    hall.simulator("raise 3 filter_clogged")
    hall.wait_for_finding(FILTER, None)
    hall.command("shelve", FILTER, "--for=7d", "--reason=滤网 ordered")
    hall.command("maintenance", "u3", "--for=4h", "--reason=new fan")
    told = hall.suppressions()
    assert [(one["who"], one["reason"]) for one in told["maintenance"] + told["shelves"]] == [
        ("noc", "new fan"), ("noc", "滤网 ordered")]

    for interrupt in "kill", "reload", "stop":
        getattr(hall.exporter, interrupt)()
        if interrupt != "reload":
            hall.start()
        assert hall.suppressions() == told, interrupt
        assert hall.exporter.metrics().find("cooling_finding", finding="alarm") == []
        hall.wait_for_finding(FILTER, "shelf")
        hall.wait_for_finding("alarm.u3.filter_clogged", "maintenance")
        assert hall.exporter.value("cooling_device_maintenance", device="u3") == 1
        assert "new fan" in hall.command("set", "u3", "power", "on", code=1)
    assert hall.simulator.writes() == []

    hall.command("shelve", FILTER, "--end")
    hall.command("maintenance", "u3", "--end")
    hall.exporter.kill()
    hall.start()
    hall.wait_for_finding(FILTER, None)
    hall.wait_for_finding("alarm.u3.filter_clogged", None)
    assert hall.exporter.value("cooling_device_maintenance") is None
    assert hall.events() == ["shelved", "maintenance_started", "unshelved", "maintenance_ended"]
    assert "verified" in hall.command("set", "u3", "power", "on")


def test_both_end_by_themselves_whether_or_not_the_exporter_runs(rig):
    hall = Hall(rig)
    hall.simulator("raise 2 filter_clogged")
    hall.wait_for_finding(FILTER, None)
    hall.command("maintenance", "u2", "--for=2s", "--reason=a look")
    wait_for(lambda: hall.events() == ["maintenance_started", "maintenance_ended"], "the end")
    hall.wait_for_finding(FILTER, None)

    hall.command("shelve", FILTER, "--for=1s", "--reason=a look")
    hall.exporter.kill()
    hall.start()
    wait_for(lambda: hall.events()[2:] == ["shelved", "unshelved"], "the end")
    hall.wait_for_finding(FILTER, None)
    assert hall.suppressions() == {"maintenance": [], "shelves": []}


def test_maintenance_quiets_the_unit_but_not_the_room_and_follows_a_new_name(rig):
    hall = Hall(rig)
    answer = hall.command("maintenance", "u1", "--for=4h", "--reason=new fan", "--dry-run")
    assert "hall has 1 running without it and needs 2: TOO FEW; u3 can start" in answer and "no lockout" in answer
    assert hall.suppressions()["maintenance"] == []
    hall.command("maintenance", "u1", "--for=4h", "--reason=new fan")
    hall.simulator("raise 1 water_leak")
    hall.simulator("trip 1")
    hall.wait_for_finding("alarm.u1.water_leak", None)
    hall.wait_for_finding("alarm.u1.stopped_by_fault", "maintenance")
    assert "at most 24 hours" in hall.command("shelve", "alarm.u1.water_leak", "--for=25h", "--reason=wet", code=1)

    assert hall.exporter.reload(hall.config.replace('"u1"', '"east"'))
    hall.wait_for_finding("alarm.east.stopped_by_fault", "maintenance")
    assert hall.exporter.put("east", "power", True).status == 409
    hall.command("maintenance", "east", "--end")
    hall.wait_for_finding("alarm.east.stopped_by_fault", None)


def test_a_unit_is_quiet_only_while_nothing_else_about_it_needs_attention(rig):
    hall = Hall(rig)

    def wait_until_quiet(**states):
        wait_for(lambda: states == {labels["device"]: labels["state"]
                                    for labels, _ in hall.exporter.metrics().find("cooling_device_quiet")}, states)
    hall.simulator("raise 2 filter_clogged")
    hall.wait_for_finding(FILTER, None)
    hall.command("shelve", FILTER, "--for=1h", "--reason=ordered")
    hall.command("maintenance", "u3", "--for=1h", "--reason=new fan")
    wait_until_quiet(u2="shelved", u3="maintenance")
    hall.simulator("raise 3 smoke")
    wait_until_quiet(u2="shelved")
    hall.simulator.kill()
    wait_until_quiet()


def test_the_commands_say_what_is_wrong_and_change_nothing(rig):
    hall = Hall(rig, may='["write"]')
    assert 'lacks "suppress"' in hall.command("maintenance", "u1", "--for=4h", "--reason=x", code=1)
    assert hall.exporter.reload(hall.config.replace('["write"]', '["suppress"]'))
    for args, code, words in [
            (["maintenance", "u1", "--for=4h"], 2, "give --reason"),
            (["maintenance", "u1", "--reason=x"], 2, "--for or --until"),
            (["maintenance", "u1", "--end", "--for=4h"], 2, "excludes"),
            (["maintenance", "u1", "--until=Monday", "--reason=x"], 2, "such as 2027-04-01"),
            (["maintenance", "u1", "--until=2020-01-01", "--reason=x"], 1, "in the future"),
            (["maintenance", "u1", "--for=4", "--reason=x"], 1, "30m, 4h"),
            (["maintenance", "u1", "--for=367d", "--reason=x"], 1, "at most 366 days"),
            (["maintenance", "u9", "--for=4h", "--reason=x"], 1, 'no device "u9"'),
            (["shelve", FILTER, "--for=4h", "--reason=x"], 1, "findings lists the ids"),
            (["maintenance", "u1", "--end"], 0, "was not in maintenance")]:
        assert words in hall.command(*args, code=code), args
    assert hall.events() == []


def test_until_is_in_the_time_zone_of_whoever_types_it(rig):
    hall = Hall(rig)
    day = date.today() + timedelta(days=30)
    hall.command("maintenance", "u1", f"--until={day} 08:00", "--reason=winter", zone="CST-8")
    [maintenance] = hall.suppressions()["maintenance"]
    assert datetime.fromisoformat(maintenance["until"]) == datetime.fromisoformat(f"{day}T00:00:00+00:00")
