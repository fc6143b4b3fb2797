"""Faults on a real pseudo-terminal and real sockets. The unit tests cover their timing, on a fake clock."""
import os
import socket
import termios

import pytest

from rig import free_port, wait_for

COOLROW = {1: "iteaq-coolrow5000"}
QUICK = 'interval = "200ms"\n'
PORTS = [None, "tcp://127.0.0.1:{}", "rtu+tcp://localhost:{}"]
TEMPERATURE = {"family": "cooling_temperature_celsius", "point": "return_air_temperature"}


@pytest.mark.threads
def test_a_silent_unit_loses_its_series_and_its_neighbour_does_not(rig):
    simulator = rig.simulator({1: "iteaq-coolrow5000", 2: "et2017"})
    exporter = rig.exporter(QUICK + simulator.bus(devices={2: 'timeout = "10s"'}))
    simulator("raise 1 smoke")
    exporter.wait_for_value(1, "cooling_alarm", point="smoke")
    simulator("silence 1")
    exporter.wait_for_value(0, "cooling_device_up", device="u1")
    simulator("set 2 return_air_temperature 31.5")
    exporter.wait_for_value(31.5, **TEMPERATURE)
    metrics = exporter.metrics()
    assert {name for name, labels, _ in metrics.samples if labels.get("device") == "u1" and "point" in labels} == \
        {"cooling_alarm_raised_total", "cooling_compressor_starts_total", "cooling_alarm_active",
         "cooling_alarm_age_seconds", "cooling_threshold_exceeded", "cooling_threshold_celsius",
         "cooling_threshold_ratio", "cooling_running_seconds_total", "cooling_finding", "cooling_finding_info",
         "cooling_finding_undecided"}, "counters and verdicts stay, and no reading does"
    assert metrics.value("cooling_bus_up") == 1
    assert "no answer" in exporter.get("/api/v1/devices/u1").json["reason"]
    simulator("resume 1")
    exporter.wait_for_value(1, "cooling_alarm", point="smoke")
    assert exporter.value("cooling_alarm_raised_total", point="smoke") == 1


@pytest.mark.threads
@pytest.mark.parametrize("port", PORTS)
def test_it_starts_without_its_port_and_resumes_each_time_the_port_returns(rig, port):
    simulator = rig.simulator(COOLROW, port=port and port.format(free_port()))
    simulator("unplug")
    exporter = rig.exporter(simulator.bus(keys='interval = "1h"\ntimeout = "10s"'))
    exporter.wait_for_log("is down: cannot (open|connect)")
    assert exporter.get("/-/ready").status == 200
    for temperature in (20.5, 21.5):
        simulator(f"set 1 return_air_temperature {temperature}")
        simulator("plug")
        exporter.wait_for_value(temperature, **TEMPERATURE)
        assert exporter.value("cooling_bus_up") == 1
        simulator("unplug")
        exporter.wait_for_value(0, "cooling_device_up")
        assert (exporter.value("cooling_bus_up"), exporter.value(**TEMPERATURE)) == (0, None)


@pytest.mark.parametrize("port", ["tcp://[::1]:0", "rtu+tcp://[::1]:0"])
def test_five_makes_are_read_through_either_kind_of_gateway_over_ipv6(rig, port):
    maps = ["iteaq-coolrow5000", "airsys-cybercool", "crac-v2-single", "airsys-chiller", "et2017"]
    simulator = rig.simulator(dict(enumerate(maps, 1)), "--baud=57600", port=port)
    simulator("bursts on")
    simulator("set 5 return_air_temperature -7.5")
    exporter = rig.exporter(simulator.bus(keys='baud = 57600\ntimeout = "10s"'))
    exporter.wait_until_read()
    assert exporter.value(device="u5", **TEMPERATURE) == -7.5
    assert exporter.metrics().total("cooling_request_errors_total") == 0


def test_a_dead_unit_behind_a_live_gateway_has_its_own_reason(rig):
    simulator = rig.simulator(COOLROW, port="tcp://127.0.0.1:0")
    simulator("silence 1")
    exporter = rig.exporter(QUICK + simulator.bus(keys='timeout = "10s"\nguard = "0s"'))
    exporter.wait_for_log("is down: exception 11")
    metrics = exporter.metrics()
    assert [labels["reason"] for labels, count in metrics.find("cooling_request_errors_total") if count] == ["gateway"]
    assert (metrics.value("cooling_bus_up"), metrics.value("cooling_device_up")) == (1, 0)


@pytest.mark.threads
def test_a_connect_that_hangs_holds_up_neither_another_bus_nor_the_stop(rig):
    # A listener whose queue is full leaves further connects unanswered.
    listener = rig.enter_context(socket.create_server(("127.0.0.1", 0), backlog=0))
    for _ in range(2):
        filler = rig.enter_context(socket.socket())
        filler.setblocking(False)
        filler.connect_ex(listener.getsockname())
    simulator = rig.simulator(COOLROW)
    stuck = simulator.bus("stuck").replace(simulator.port, "tcp://127.0.0.1:%d" % listener.getsockname()[1])
    exporter = rig.exporter(QUICK + stuck.replace("u1", "far") + simulator.bus())
    exporter.wait_until_read("u1")
    exporter.wait_for_log("is down: cannot connect .* timed out")
    assert exporter.value("cooling_bus_up", bus="stuck") == 0


def test_a_late_reply_of_a_crac_v2_is_not_taken_for_the_next_word(rig):
    own = {"main_temperature": 11.1, "auxiliary_temperature": 22.2, "main_humidity": 33.3, "auxiliary_humidity": 44.4}
    simulator = rig.simulator({1: "crac-v2-dual"}, "--baud=57600")
    for point, value in own.items():
        simulator(f"set 1 {point} {value}")
    exporter = rig.exporter(simulator.bus(keys='baud = 57600\ninterval = "0s"\ntimeout = "200ms"'))
    exporter.wait_until_read()

    def checked_timeouts():
        points = exporter.points("u1")
        assert all(points[point]["value"] in (value, None) for point, value in own.items())
        return exporter.value("cooling_request_errors_total", reason="timeout")

    # Within the guard time, and past it.
    for lateness in ["300ms", "500ms"] * 4:
        timeouts = checked_timeouts()
        simulator(f"lateness 1 {lateness}")
        simulator("fault 1 late")
        wait_for(lambda: checked_timeouts() > timeouts, pause=0.01)
        asked = simulator.stats()["requests"]
        wait_for(lambda: checked_timeouts() and simulator.stats()["requests"] > asked + 5, pause=0.01)
    assert exporter.value("cooling_bus_discarded_bytes_total") > 0


@pytest.mark.parametrize("echo", ["true", "false"])
def test_an_echo_is_stripped_and_reported_when_it_was_not_configured(rig, echo):
    simulator = rig.simulator(COOLROW)
    simulator("echo on")
    exporter = rig.exporter(simulator.bus(keys=f'echo = {echo}\ntimeout = "10s"'))
    exporter.wait_until_read()
    assert exporter.value("cooling_bus_discarded_bytes_total") == 0
    assert ("set echo = true" in exporter.log()) == (echo == "false")


@pytest.mark.parametrize("port", PORTS[:2])
def test_a_second_copy_is_locked_out_and_says_why(rig, port):
    simulator = rig.simulator(COOLROW, port=port and port.format(0))
    first = rig.exporter(simulator.bus())
    first.wait_until_read()
    second = rig.exporter(simulator.bus())
    second.wait_for_log("in use by another program")
    assert (first.value("cooling_bus_up"), second.value("cooling_bus_up")) == (1, 0)
    first.stop()
    second.wait_until_read()


def test_a_second_master_is_counted_and_logged_once(rig):
    simulator = rig.simulator(COOLROW)
    exporter = rig.exporter(simulator.bus())
    exporter.wait_until_read()
    assert exporter.value("cooling_bus_foreign_requests_total") == 0
    simulator("intruder on")
    wait_for(lambda: exporter.value("cooling_bus_foreign_requests_total") >= 3)
    assert exporter.value("cooling_bus_idle_bytes_total") >= 24
    assert exporter.log().count("second master") == 1


def test_the_port_gets_its_baud_rate_parity_and_stop_bits(rig):
    simulator = rig.simulator(COOLROW, "--baud=230400")
    exporter = rig.exporter(simulator.bus(keys='baud = 230400\nparity = "Odd"\nstop_bits = 2'))
    exporter.wait_until_read()
    terminal = os.open(simulator.port, os.O_RDONLY | os.O_NOCTTY)
    input_flags, _, control, _, speed, _, _ = termios.tcgetattr(terminal)
    os.close(terminal)
    # A pseudo-terminal drops PARENB, and keeps the flags that go with it.
    assert speed == termios.B230400
    assert control & termios.CSTOPB and control & termios.PARODD and input_flags & termios.INPCK


def test_a_port_without_the_kernels_rs485_mode_says_so(rig):
    rig.exporter(rig.simulator(COOLROW).bus(keys="rs485 = true")).wait_for_log("has no kernel RS-485 mode")
