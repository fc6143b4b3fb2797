"""The pumping unit fails every read that includes a sensor which it cannot read."""
from rig import wait_for


def test_a_failed_sensor_costs_only_its_own_point_and_comes_back(rig):
    simulator = rig.simulator({12: "ocp-rpu"}, "--baud=115200")
    exporter = rig.exporter('interval = "200ms"\n' + simulator.bus(keys='baud = 115200\ntimeout = "10s"'))
    exporter.wait_until_read()
    simulator("refuse 12 return_water_temperature")
    wait_for(lambda: [name for name, point in exporter.points("u12").items() if point["value"] is None]
             == ["return_water_temperature"], "that one point to go")
    simulator("raise 12 water_leak_13")
    simulator("set 12 supply_water_temperature 56")
    exporter.wait_for_value(1, "cooling_finding", finding="alarm", point="water_leak_13")
    exporter.wait_for_value(1, "cooling_finding", finding="threshold", severity="warning")
    simulator("heal 12")
    exporter.wait_until_read()
