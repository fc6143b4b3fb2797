"""Every kind of finding at once, as the API, the status page, Alertmanager and Zabbix tell it."""
import contextlib
import json
import re
import resource
import threading
from html.parser import HTMLParser

from fast_clock import Clock
from paging import start_alertmanager, start_prometheus
from rig import ROOT, TOKEN, free_port, wait_for
from zabbix_host import ExporterHost
from zabbix_server import Zabbix

SPEED = 20
ROW, COMPRESSOR = "iteaq-coolrow5000", "airsys-cybercool"
TABLE = (ROOT / "exporter/health/kinds.hpp").read_text()
# Each alert's name, with its kind.
KINDS = {alert: kind for kind, alert in re.findall(r'\.name = "(\w+)",\s+\.alert = "(\w+)"', TABLE)}

# To a unit, a clock that skips is a silence.
SKIPS = "findings = { unit_down = false, bus_silent = false, stopped_after_silence = false, no_reading = false, " \
        "alarms_unreadable = false }"
# A busy test machine, or the simulator's steady values, would bring these about anywhere.
ONLY_WHERE_WANTED = "findings = { bus_overloaded = false, bus_noisy = false, readings_frozen = false, " \
                    "air_warming = false }"
# Each bus's units, its keys, and what its simulator is told once all is being watched.
BUSES = {
    "turns": ([25, 26, 27], SKIPS, []),
    "sound": ([1, 2, 3, 4, 5, 6, 7, 10, 13, 14], 'interval = "30s"', [
        "stop 2", "raise 3 water_leak", "trip 4", "raise 5 filter_clogged", "raise 5 heater_fault",
        "raw 5 return_air_temperature 0x7FFF", "set 6 return_air_temperature 52", "set 7 return_air_humidity 10",
        "set 10 heating_mode on", "set 10 cooling_mode off", "raise 13 fan_fault", "raise 14 fan_fault"]),
    "faulty": ([8, 9], "", ["silence 8", "refuse 9 smoke"]),
    "blackout": ([11], "", ["silence 11"]),
    "warm": ([12], "", ["set 12 return_air_temperature 24", "set 12 supply_air_temperature 23",
                        "set 12 compressor_running_1 on"]),
    "moving": ([21, 22, 23], "", []),
    "cut": ([31, 32], "", ["silence 31", "silence 32"]),
    "unplugged": ([41], "", ["unplug"]),
    "noisy": ([51], 'interval = "3s"\ntimeout = "4s"\nfindings.bus_noisy = true', ["noise 0.3"]),
    "slow": ([61], 'interval = "100ms"\nfindings.bus_overloaded = true', []),
    "shared": ([71], "", ["intruder on"]),
    "heard": ([81], "listen_only = true", ["master off"]),
}
NO_HEAT = "thresholds.return_air_temperature = { warning_above = false, critical_above = false }"
DEVICE_KEYS = {
    1: 'labels.room = "A"\nwritable = ["supply_air_temperature_setpoint"]',
    25: 'labels.room = "B"',
    26: 'labels.room = "B"',
    27: "findings.readings_frozen = true",
    23: "findings.air_warming = true\n" + NO_HEAT,
    10: 'labels.room = "A"',
    5: 'alarms = { filter_clogged = "critical", heater_fault = false }',
    9: 'findings.alarms_unreadable = "critical"',
    21: NO_HEAT,
}
# Each needs one of its two members.
GROUPS = {"fine": (1, 2), "last": (1, 4), "short": (2, 4), "unseen": (31, 32)}
# The kind, what it is about, and the severity.
FIRING = {
    ("alarm", "u3", "critical"), ("alarm", "u4", "critical"), ("alarm", "u5", "critical"),
    ("no_reading", "u5", "warning"), ("threshold", "u6", "critical"), ("threshold", "u7", "warning"),
    ("unit_down", "u8", "critical"), ("alarms_unreadable", "u9", "critical"), ("units_fighting", "u10", "warning"),
    ("stopped_after_silence", "u11", "warning"), ("unit_not_cooling", "u12", "warning"),
    ("air_warming_fast", "u21", "critical"), ("compressor_short_cycling", "u22", "warning"),
    ("group_no_spare", "last", "warning"), ("group_short", "short", "critical"),
    ("bus_silent", "cut", "critical"), ("bus_down", "unplugged", "critical"), ("bus_noisy", "noisy", "warning"),
    ("bus_overloaded", "slow", "warning"), ("second_master", "shared", "warning"),
    ("air_warming", "u23", "warning"), ("weak_unit", "u25", "warning"), ("readings_frozen", "u27", "warning"),
    ("master_stopped", "heard", "critical"), ("reload_failed", "", "warning"),
}
# These pass after a while, so they come last.
LAST = {("write_unconfirmed", "u1", "warning"), ("setting_changed", "u7", "warning"),
        ("audit_log_failing", "", "warning"), ("storage_failing", "", "warning")}


def comes_to(read, wanted, timeout=120):
    try:
        wait_for(lambda: read() == wanted, timeout=timeout, pause=1)
    except AssertionError:
        found = read()
        assert found == wanted, f"missing: {set(wanted) - set(found)}; too many: {set(found) - set(wanted)}"


def told(labels):
    about = next((labels[key] for key in ("device", "group", "bus") if labels.get(key)), "")
    return labels["finding"], about, labels["severity"]


def in_api(exporter, state="firing"):
    """By id."""
    return {one["id"]: told(one) for one in exporter.get("/api/v1/findings").json["findings"] if one["state"] == state}


def on_page(exporter):
    """The kind of each firing finding, by id."""
    marked = []
    parser = HTMLParser()
    parser.handle_starttag = lambda _, attributes: marked.append(dict(attributes))
    parser.feed(exporter.get("/").text)
    return {one["id"]: one["data-finding"] for one in marked if "data-finding" in one and one["data-state"] == "firing"}


def in_alertmanager(alertmanager, states=("active",)):
    """An inhibited alert is `suppressed`. One that is no finding goes by its own name."""
    alerts = [alert["labels"] for alert in alertmanager.alerts() if alert["status"]["state"] in states]
    return sorted(told({**labels, "finding": KINDS.get(labels["alertname"], labels["alertname"])})
                  for labels in alerts if labels["severity"] in ("critical", "warning"))


def in_zabbix(zabbix):
    """Likewise. A unit's problem has its host's tags."""
    return sorted(told({"finding": name, **tags, "severity": severity})
                  for name, severity, tags in zabbix.tagged_problems())


def take_turns(line, clock, exporter):
    """Hours in steps of ten minutes. The air climbs in each of three turns of u25, and recovers when u26 takes over."""
    def step(celsius):
        for unit in (25, 26):
            line(f"set {unit} return_air_temperature {celsius:.1f}")
        clock.skip(600)
        now = time_of_poll()
        wait_for(lambda: time_of_poll() > now + 30, "polls after the step", pause=0.1)

    def time_of_poll():
        return exporter.metrics("?device=u26").value("cooling_device_last_success_timestamp_seconds")
    for _ in range(3):
        for runs, rests, air in [(25, 26, [22 + 0.3 * n for n in range(11)]), (26, 25, [23, 22, 22])]:
            line(f"start {runs}")
            line(f"stop {rests}")
            for celsius in air:
                step(celsius)


@contextlib.contextmanager
def moving(line, clock):
    """The air of u21 warms fast at first and that of u23 slowly. The compressor of u22 starts every two minutes."""
    over, began = threading.Event(), clock.minutes()

    def move():
        while not over.wait(5 / SPEED):
            minutes = clock.minutes() - began
            line(f"set 21 return_air_temperature {29.5 + min(minutes, 15) + minutes / 5:.1f}")
            line(f"set 23 return_air_temperature {29.5 + minutes / 4:.1f}")
            line(f"set 22 compressor_running_1 {'on' if minutes % 2 < 1 else 'off'}")
    thread = threading.Thread(target=move)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def quiet(exporter, path):
    reply = exporter.get(f"/api/v1/{path}", method="PUT", headers={"Authorization": f"Bearer {TOKEN}"},
                         body=json.dumps({"reason": "test", "duration": "24h"}))
    assert reply.status == 200, reply.text


def start_lines(rig):
    """Gives the simulators, a configuration of the first bus, and one of all. A converting gateway hides a master."""
    lines = {bus: rig.simulator({unit: COMPRESSOR if unit in (12, 22) else ROW for unit in units}, "--baud=115200",
                                port="rtu+tcp://127.0.0.1:0" if bus in ("shared", "heard") else "tcp://127.0.0.1:0")
             for bus, (units, _, _) in BUSES.items()}
    lines["heard"]("master interval 500ms")
    lines["heard"]("master on")
    top = f'interval = "15s"\ntimeout = "20s"\n{ONLY_WHERE_WANTED}\n'
    buses = [line.bus(name, BUSES[name][1], DEVICE_KEYS) for name, line in lines.items()]
    groups = [f'[[group]]\nname = "{name}"\ndevices = ["u{one}", "u{other}"]\nmin_running = 1\n'
              for name, (one, other) in GROUPS.items()]
    writes = rig.writes() + 'may = ["write", "suppress"]'
    return lines, top + buses[0] + writes, top + "".join(buses + groups) + writes


def test_every_kind_of_the_table_is_raised():
    assert {kind for kind, _, _ in FIRING | LAST} == set(KINDS.values())
    assert len(KINDS) == TABLE.count(".alert = ")


def test_the_api_the_status_page_alertmanager_and_zabbix_show_the_same_findings(rig):
    zabbix = Zabbix(rig)
    zabbix.import_files((ROOT / "alerts/zabbix").glob("*.yaml"))
    lines, first_bus, config = start_lines(rig)
    clock = Clock(rig.folder / "clock", SPEED)
    exporter = rig.exporter(first_bus, f"--storage.path={rig.folder / 'storage'}", env=clock.env,
                            listen=f"127.0.0.1:{free_port()}")
    exporter.wait_until_read()
    take_turns(lines["turns"], clock, exporter)
    assert exporter.reload(config)
    exporter.wait_until_read()
    alertmanager = start_alertmanager(rig)
    start_prometheus(rig, alertmanager, exporter, maps=[ROW, COMPRESSOR])
    host = ExporterHost(zabbix, "hall", {"URL": exporter.url, "INTERVAL": "5s", "DISCOVERY.INTERVAL": "10s"})
    host.units(sum(len(units) for units, _, _ in BUSES.values()))

    rig.enter_context(moving(lines["moving"], clock))
    for bus, (_, _, commands) in BUSES.items():
        for command in commands:
            lines[bus](command)
    assert not exporter.reload("nonsense")
    exporter.wait_for_value(0, "cooling_device_up", device="u11")
    lines["blackout"]("stop 11")
    lines["blackout"]("resume 11")
    quiet(exporter, "devices/u13/maintenance")
    wait_for(lambda: "alarm.u14.fan_fault" in in_api(exporter))
    quiet(exporter, "findings/alarm.u14.fan_fault/shelf")
    comes_to(lambda: set(in_api(exporter).values()), FIRING, timeout=180)
    lines["sound"]("writes 1 ignore")
    assert exporter.put("u1", "supply_air_temperature_setpoint", 21.5).json["error"] == "mismatch"
    # A full disk, to the audit log and to the storage.
    resource.prlimit(exporter.process.pid, resource.RLIMIT_FSIZE, (1, 1))
    assert exporter.put("u1", "supply_air_temperature_setpoint", 21).status >= 400
    lines["sound"]("set 7 return_air_temperature_setpoint 21")

    wanted = sorted(FIRING | LAST)
    comes_to(lambda: sorted(in_api(exporter).values()), wanted)
    clock.slow_down()
    assert on_page(exporter) == {name: kind for name, (kind, _, _) in in_api(exporter).items()}
    comes_to(lambda: in_alertmanager(alertmanager), wanted)
    comes_to(lambda: in_zabbix(zabbix), wanted)
    assert {("unit_down", "u31", "critical"), ("threshold", "u6", "warning"), ("alarm", "u13", "critical"),
            ("alarm", "u14", "critical")} <= set(in_api(exporter, "suppressed").values())
    assert zabbix.unsupported() == []

    # A dead exporter is one more message. Nobody takes it for the end of any trouble.
    exporter.kill()
    comes_to(lambda: set(in_alertmanager(alertmanager)) - set(wanted), {("CoolingExporterDown", "", "critical")})
    comes_to(lambda: set(in_zabbix(zabbix)) - set(wanted),
             {("The exporter does not answer, so its units are not watched", "", "critical")})
    assert set(wanted) - set(in_zabbix(zabbix)) == set()
    assert set(wanted) - set(in_alertmanager(alertmanager, ("active", "suppressed"))) == set()
