"""A number that no probe could read is absent on a site's own map, and people are told why."""
from rig import run

BARE = """format = 1
title = { en = "Bare", zh = "简表" }
document = "none"
equipment = "sensor"
[dialect]
numbering = 0
[points]
temperature = { register = 0, kind = "measurement", type = "uint16", unit = "°C", divide = 10, en = "T", zh = "温度" }
"""


def test_a_marker_and_a_negative_number_read_as_unsigned_are_absent_and_explained(rig):
    flag = rig.maps(bare=BARE)
    simulator = rig.simulator({1: "bare"}, flag)
    exporter = rig.exporter(simulator.bus(keys='interval = "100ms"\ntimeout = "2s"'), flag)
    exporter.wait_until_read()
    simulator("raw 1 temperature 0x7FFF")
    exporter.wait_for_value(None, "cooling_temperature_celsius")
    assert "0x7FFF marks no reading" in exporter.get("/?device=u1").text
    assert "0x7FFF 表示无读数" in exporter.get("/?device=u1&lang=zh").text
    simulator("raw 1 temperature 215")
    exporter.wait_for_value(21.5, "cooling_temperature_celsius")
    assert "0x7FFF" not in exporter.get("/?device=u1").text
    exporter.stop()
    simulator("raw 1 temperature 0xFFC9")
    table = run("read", "--port", simulator.port, "--listen", "0s", "--map", "bare", flag).stdout
    assert "0xFFC9 would be 6548.1 °C; it is probably -5.5 °C" in table


def test_an_alarm_that_does_not_apply_is_not_unread(rig):
    flag = rig.maps(gated=BARE + """fitted = { register = 1, kind = "status", typical = true, en = "F", zh = "有" }
probe_fault = { register = 2, kind = "alarm", severity = "warning", only_if = "fitted", en = "P", zh = "故障" }
""")
    simulator = rig.simulator({1: "gated"}, flag)
    exporter = rig.exporter(simulator.bus(keys='interval = "100ms"\ntimeout = "2s"'), flag)
    exporter.wait_until_read()
    simulator("set 1 fitted off")
    exporter.wait_for_value(None, "cooling_alarm")
    assert exporter.metrics().total("cooling_device_unread_points") == 0
    simulator("raw 1 fitted 7")
    exporter.wait_for_value(1, "cooling_device_unread_points", kind="alarm")
