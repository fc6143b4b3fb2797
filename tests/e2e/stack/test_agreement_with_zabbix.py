"""Each kind of trouble at once, as the status page, Grafana's wall, Alertmanager and Zabbix tell it."""
import re
from collections import namedtuple

import yaml
from grafana_library import ALARMS, AMBER, BLUE, GREEN, GROUPS, PURPLE, RED, TILES, WALL, Grafana
from paging import start_alertmanager, start_prometheus
from rig import ROOT, wait_for
from test_status_page import words
from zabbix_host import ExporterHost
from zabbix_server import Zabbix

ROW, CABINET = "iteaq-coolrow5000", "et2017"
AIR = "Return air temperature"
# `told` is the severity, the alert's name and the problem's name, or None if nobody is told of this unit or group.
Trouble = namedtuple("Trouble", "command page word colour told", defaults=[None])

UNITS = {
    1: Trouble("", "Running", "running", GREEN),
    2: Trouble("stop 2", "Stopped", "stopped", BLUE),
    3: Trouble("raise 3 water_leak", "Critical", "CRITICAL", RED, ("critical", "CoolingAlarm", "Water on the floor")),
    4: Trouble("trip 4", "Critical", "CRITICAL", RED, ("critical", "CoolingAlarm", "Stopped by its protection")),
    5: Trouble("raise 5 filter_clogged", "Warning", "WARNING", AMBER, ("warning", "CoolingAlarm", "Filter clogged")),
    6: Trouble("", "Critical", "CRITICAL", RED, ("critical", "CoolingAirTooHot", f"{AIR} is too high (critical)")),
    7: Trouble("set 7 return_air_humidity 10", "Warning", "WARNING", AMBER,
               ("warning", "CoolingThresholdExceeded", "Return air humidity is too low (warning)")),
    8: Trouble("silence 8", "No reply", "NO REPLY", PURPLE,
               ("critical", "CoolingUnitDown", "The unit does not answer")),
    9: Trouble("refuse 9 smoke", "Alarms unread", "BLIND SPOT", AMBER,
               ("warning", "CoolingAlarmsUnreadable", "Some alarms cannot be read")),
    10: Trouble("raw 10 return_air_temperature 0x7FFF", "No reading", "NO READING", AMBER,
                ("warning", "CoolingNoReading", "The main temperature cannot be read")),
    11: Trouble("silence 11", "Stopped", "stopped", BLUE,
                ("warning", "CoolingStoppedAfterSilence", "The unit ran before a silence, and is stopped after it")),
    # Above a limit that the site has set in Prometheus and Zabbix, and of which the exporter knows nothing.
    12: Trouble("", "Running", "PAGING", RED, ("critical", "CoolingAirTooHot", "Cabinet temperature is above 30 °C")),
    21: Trouble("silence 21", "No reply", "NO REPLY", PURPLE),
    22: Trouble("silence 22", "No reply", "NO REPLY", PURPLE),
    31: Trouble("unplug", "Bus down", "BUS DOWN", PURPLE),
}
BUSES = {"sound": range(1, 13), "cut": [21, 22], "unplugged": [31]}
# Of a bus, or of the exporter.
OUTAGES = {"cut": ("critical", "CoolingBusSilent", "Bus cut: no unit answers"),
           "unplugged": ("critical", "CoolingBusDown", "Bus unplugged: the port or gateway cannot be opened"),
           "": ("warning", "CoolingAuditLogFailing", "The audit log cannot be written")}
# Each needs one of its two members.
MEMBERS = {"fine": (1, 2), "last": (1, 4), "short": (2, 4), "unseen": (21, 22)}
GROUP_TROUBLE = {
    "fine": Trouble("", "Enough running", "Enough running", GREEN),
    "last": Trouble("", "No spare", "No spare", AMBER,
                    ("warning", "CoolingGroupNoSpare", "Group last: no spare unit is left")),
    "short": Trouble("", "Too few running", "Too few running", RED,
                     ("critical", "CoolingGroupShort", "Group short: fewer units run than it needs")),
    "unseen": Trouble("", "Not known", "Not known", PURPLE),
}


def start_zabbix(rig):
    """With the templates of the two maps alone, since importing is most of what Zabbix costs."""
    zabbix = Zabbix(rig)
    exporter = yaml.safe_load((ROOT / "alerts/zabbix/exporter.template.yaml").read_text())
    rule, = [rule for rule in exporter["zabbix_export"]["templates"][0]["discovery_rules"] if "overrides" in rule]
    rule["overrides"] = [one for one in rule["overrides"] if one["name"] in (f"Map {ROW}", f"Map {CABINET}")]
    trimmed = rig.folder / "exporter.template.yaml"
    trimmed.write_text(yaml.safe_dump(exporter, default_style='"', width=100_000))
    zabbix.import_files([trimmed, *(ROOT / f"alerts/zabbix/{name}.yaml" for name in (ROW, CABINET))])
    return zabbix


def comes_to(read, wanted):
    try:
        wait_for(lambda: read() == wanted, timeout=120, pause=1)
    except AssertionError:
        assert (found := read()) == wanted, found


def on_page(exporter):
    """The first badge of each unit's and each group's card."""
    cards = re.findall(r'<h3>(.*?)</h3>.*?<span class="badge [^>]*>(.*?)</span>', exporter.get("/").text)
    return {words(name): words(badge) for name, badge in cards}


def on_wall(screen):
    units = {title.split()[0]: (title.split(" ", 1)[1], colour) for title, _, colour in screen.boxes(TILES)}
    return units | {title.split()[0]: (word, colour) for title, word, colour in screen.boxes(GROUPS)}


def in_alertmanager(alertmanager):
    """What each alert that is not inhibited is about, with its severity and name."""
    alerts = [alert["labels"] for alert in alertmanager.alerts() if alert["status"]["state"] == "active"]
    return sorted((next((labels[key] for key in ("device", "group", "bus") if key in labels), ""),
                   labels["severity"], labels["alertname"])
                  for labels in alerts if labels["severity"] in ("critical", "warning"))


def test_the_status_page_the_wall_alertmanager_and_zabbix_agree_on_each_kind_of_trouble(rig):
    zabbix, grafana = start_zabbix(rig), rig.own(Grafana(rig.base("grafana")))
    lines = {bus: rig.simulator({unit: CABINET if unit == 12 else ROW for unit in units}, "--baud=115200",
                                port="tcp://127.0.0.1:0") for bus, units in BUSES.items()}
    # These two are hot from the start: a jump would also be air that warms fast.
    lines["sound"]("set 6 return_air_temperature 52")
    lines["sound"]("set 12 return_air_temperature 33")
    config = 'interval = "1s"\ntimeout = "2s"\nthresholds.return_air_temperature.warning_above = false\n'
    config += "".join(line.bus(name) for name, line in lines.items())
    config += "".join(f'[[group]]\nname = "{name}"\ndevices = ["u{one}", "u{other}"]\nmin_running = 1\n'
                      for name, (one, other) in MEMBERS.items())
    exporter = rig.exporter(config + rig.writes())
    exporter.wait_until_read()
    alertmanager = start_alertmanager(rig)
    prometheus = start_prometheus(rig, alertmanager, exporter, maps=[ROW, CABINET],
                                  settings=[("too_hot_celsius", 30, {"device": "u12"})])
    ExporterHost(zabbix, "hall", {"URL": exporter.url, "INTERVAL": "3s", "TOO_HOT.CABINET": "30"}).units(len(UNITS))

    for bus, units in BUSES.items():
        for command in filter(None, (UNITS[unit].command for unit in units)):
            lines[bus](command)
    (rig.folder / "audit.jsonl").mkdir()
    assert exporter.put("u1", "power", False).status >= 400
    exporter.wait_for_value(0, "cooling_device_up", device="u11")
    lines["sound"]("stop 11")
    lines["sound"]("resume 11")

    troubles = {f"u{unit}": trouble for unit, trouble in UNITS.items()} | GROUP_TROUBLE
    told = {name: trouble.told for name, trouble in troubles.items() if trouble.told} | OUTAGES
    alerts = sorted((name, severity, alert) for name, (severity, alert, _) in told.items())
    problems = sorted((problem, severity, name if re.fullmatch(r"u\d+", name) else "")
                      for name, (severity, _, problem) in told.items())
    comes_to(lambda: on_page(exporter), {name: trouble.page for name, trouble in troubles.items()})
    comes_to(lambda: in_alertmanager(alertmanager), alerts)
    comes_to(zabbix.shown_problems, problems)
    comes_to(lambda: on_wall(grafana.show(WALL, prometheus)),
             {name: (trouble.word, trouble.colour) for name, trouble in troubles.items()})
    screen = grafana.show(WALL, prometheus)
    assert [box[0] for box in screen.boxes(ALARMS) if box[2] == RED] == [
        "On-call is being paged", "u12: CoolingAirTooHot", "u3: Water on the floor", "u4: Stopped by its protection",
        f"u6: {AIR} too high"]
    assert screen.latest("Warmest return air") == ["52.0 °C"]
    assert grafana.show(ROOT / f"dashboards/{CABINET}.json", prometheus).latest("The site's limit") == ["30.0 °C"]
    assert zabbix.unsupported() == []

    # A dead exporter is one more message. Nobody takes it for the end of the leak.
    exporter.kill()
    comes_to(lambda: {colour for _, colour in on_wall(grafana.show(WALL, prometheus)).values()}, {PURPLE})
    comes_to(lambda: set(in_alertmanager(alertmanager)) - set(alerts), {("", "critical", "CoolingExporterDown")})
    comes_to(lambda: set(zabbix.shown_problems()) - set(problems),
             {("The exporter does not answer, so its units are not watched", "critical", "")})
    assert ("u3", "critical", "CoolingAlarm") in in_alertmanager(alertmanager)
    assert ("Water on the floor", "critical", "u3") in zabbix.shown_problems()
    assert ("u3: Water on the floor (when last read)", "CRITICAL", RED) in grafana.show(WALL, prometheus).boxes(ALARMS)
