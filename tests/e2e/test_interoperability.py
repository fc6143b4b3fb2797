"""The built binary against programs that we did not write. Expected values are worked out from the manuals."""
import calendar
import os
import re
import subprocess

import pytest

from peers import foreign_server
from rig import wait_for

MAPS = {1: "iteaq-coolrow5000", 2: "airsys-cybercool-water", 3: "crac-v2-dual", 4: "airsys-chiller", 5: "et2017"}
VALUES = [
    (1, "temperature_celsius", "return_air_temperature", 25.4),
    (1, "humidity_ratio", "return_air_humidity", 0.456),
    (1, "temperature_celsius", "supply_air_temperature_2", -1.5),
    (1, "pressure_pascals", "discharge_pressure", 2410000),
    (1, "temperature_celsius", "remote_temperature_1", None),
    (1, "setting_ratio", "humidity_setpoint", 0.4),
    (1, "output_ratio", "fan_speed", 0.655),
    (1, "status", "running", 1),
    (1, "status", "power", None),
    (2, "status", "cooling_mode", 1),
    (2, "status", "compressor_running_2", 1),
    (2, "pressure_pascals", "discharge_pressure_1", 1720000),
    (2, "temperature_celsius", "return_air_temperature", 22.8),
    (2, "temperature_celsius", "outdoor_temperature", None),
    (2, "setting_celsius", "temperature_setpoint", 22),
    (2, "setting_seconds", "compressor_maintenance_threshold_1", 20000 * 3600),
    (2, "runtime_seconds", "compressor_run_time_1", 40000 * 3600),
    (2, "clock_timestamp_seconds", "clock", calendar.timegm((2026, 12, 21, 6, 5, 0))),
    (3, "temperature_celsius", "return_air_temperature", 13.3),
    (3, "humidity_ratio", "return_air_humidity", 0.513),
    (3, "temperature_celsius", "outdoor_temperature", -10),
    (3, "setting_celsius", "temperature_setpoint", 24.8),
    (3, "output_ratio", "fan_speed", 0.75),
    (3, "output_ratio", "cooling_output", 0.6),
    (3, "clock_timestamp_seconds", "clock", calendar.timegm((2026, 12, 21, 6, 5, 9))),
    (4, "status", "power_1", 1),
    (4, "status", "power_2", 0),
    (4, "setting_celsius", "temperature_setpoint_1", 30),
    (4, "temperature_celsius", "supply_water_temperature_2", 45),
    (4, "flow_liters_per_minute", "flow_1", 15),
    (5, "temperature_celsius", "indoor_coil_temperature", -5.2),
    (5, "value", "compressor_speed", 2400),
    (5, "value", "system_alarm_word", 4),
    (5, "setting_celsius", "temperature_setpoint", 30),
]
RAISED = {1: {"0:40009", "7:40010", "14:40011"}, 2: {"None:10033", "None:10075"},
          3: {"7:0x2466", "0:0x2468", "3:0x2469"}, 4: {"0:0x0007", "3:0x0008"}, 5: {"None:0x0007"}}


@pytest.mark.parametrize("kind", ["pymodbus-rtu", "pymodbus-tcp", "pymodbus-rtu-tcp", "libmodbus-tcp"])
def test_prometheus_gets_the_values_that_the_manuals_imply(rig, kind):
    units = {1: MAPS[1]} if kind == "libmodbus-tcp" else MAPS
    config = f'interval = "1s"\n[[bus]]\nname = "a"\nport = "{foreign_server(rig, kind)}"\ntimeout = "10s"\n'
    for address, name in units.items():
        config += f'[[bus.device]]\nname = "u{address}"\naddress = {address}\nmap = "{name}"\n'
    exporter = rig.exporter(config, env={**os.environ, "TZ": "CST-8"})
    expected = {(f"u{unit}", f"cooling_{family}", point): value for unit, family, point, value in VALUES
                if unit in units and value is not None}
    absent = {(f"u{unit}", f"cooling_{family}", point) for unit, family, point, value in VALUES if value is None}

    def keyed(samples):
        return {(labels.get("device"), name, labels.get("point")): value for name, labels, value in samples}

    wait_for(lambda: expected.keys() <= keyed(exporter.metrics().samples).keys(), "every value")
    served = keyed(exporter.metrics().samples)
    assert {key: served[key] for key in expected} == expected
    assert not absent & served.keys()
    assert exporter.metrics().total("cooling_request_errors_total", reason="exception") == 0
    for unit in units:
        raised = [point for point in exporter.points(f"u{unit}").values() if point["severity"] and point["value"]]
        assert {f"{point['bit']}:{point['register']}" for point in raised} == RAISED[unit]
    if kind == "pymodbus-rtu":
        prometheus = rig.prometheus(exporter)
        rows = wait_for(lambda: prometheus.query('{point!=""}'), "the first scrape")
        scraped = keyed((labels["__name__"], labels, value) for labels, value in rows)
        assert {key: scraped[key] for key in expected} == expected


def mbpoll(*args):
    output = subprocess.run(["mbpoll", "-1", "-o", "10", *map(str, args)], capture_output=True, text=True, check=True)
    return [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", output.stdout, re.M)]


def test_mbpoll_reads_our_simulator(rig):
    simulator = rig.simulator(MAPS)
    for command in ("set 1 return_air_temperature -1.5", "raise 2 general_alarm", "set 2 return_air_temperature 23.4",
                    "set 3 return_air_temperature 13.3", "set 3 return_air_humidity 51.3", "raise 4 water_leak_2"):
        simulator(command)
    line = ["-m", "rtu", "-b", 9600, "-P", "none", simulator.port]
    assert mbpoll("-a", 2, "-t", 1, "-r", 33, "-c", 2, *line) == [1, 0]
    assert mbpoll("-a", 2, "-t", 3, "-r", 13, *line) == [234]
    assert mbpoll("-a", 3, "-0", "-r", 0x6100, "-c", 2, *line) == [0x0085, 0x0201]
    assert mbpoll("-a", 4, "-0", "-r", 8, *line) == [1 << 13]
    # Last, since it does not expect the sync bytes that follow.
    assert mbpoll("-a", 1, "-r", 1, *line) == [0xFFF1]


def test_mbpoll_reads_our_simulator_as_a_gateway(rig):
    simulator = rig.simulator(MAPS, port="tcp://127.0.0.1:0")
    simulator("set 5 temperature_setpoint 28.5")
    assert mbpoll("-a", 5, "-0", "-r", 0x20, "-p", simulator.port.split(":")[-1], "127.0.0.1") == [285]


def test_prometheus_scrapes_the_demo_and_answers_a_query(rig):
    demo = rig.demo()
    prometheus = rig.prometheus(demo)
    wait_for(lambda: prometheus.query("count(count by (map) (cooling_device_up == 1)) == 6"), "six makes")
    demo.tell("raise crac-1 water_leak")
    (labels, _), = wait_for(lambda: prometheus.query("cooling_alarm == 1"), "the leak")
    assert (labels["device"], labels["point"], labels["severity"], labels["room"]) == \
        ("crac-1", "water_leak", "critical", "A")
    wait_for(lambda: prometheus.query("changes(cooling_pressure_pascals[5m]) > 0"), "a value that moves")
