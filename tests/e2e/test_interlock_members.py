"""An interlock counts units that cool, and each of them once."""
import json

import pytest

from rig import run
from test_write_guards import COOLROW, WRITABLE, interlock
from test_writes import HASTY, PATIENT, outcome

pytestmark = pytest.mark.threads


def refusal(exporter, device):
    reply = exporter.put(device, "power", False)
    assert outcome(reply) == (409, "interlock"), reply.text
    return reply.json["message"]


def test_a_unit_that_reads_as_running_and_cannot_cool_holds_up_neither_interlock_nor_group(rig):
    simulator = rig.simulator({1: COOLROW, 2: COOLROW})
    exporter = rig.exporter(simulator.bus(keys=f'{PATIENT}\ninterval = "200ms"', devices={1: WRITABLE}) + rig.writes()
                            + interlock("u1", "u2"))
    exporter.wait_until_read()
    for alarm in ("fan_fault", "high_pressure_lockout", "smoke"):
        simulator(f"raise 2 {alarm}")
        assert f'"u2" cannot cool: it has the alarm {alarm}' in refusal(exporter, "u1")
        assert exporter.points("u2")["running"]["value"] is True
        exporter.wait_for_value(1, "cooling_group_running_units")
        simulator(f"clear 2 {alarm}")
        exporter.wait_for_value(2, "cooling_group_running_units")
    assert simulator.writes() == []
    for alarm in ("high_temperature", "filter_clogged"):
        simulator(f"raise 2 {alarm}")
    assert outcome(exporter.put("u1", "power", False)) == (200, "verified")


def test_a_unit_that_is_configured_twice_is_not_its_own_spare(rig):
    simulator = rig.simulator({1: COOLROW}, port="tcp://127.0.0.1:0")
    first = simulator.bus(keys=PATIENT, devices={1: WRITABLE})
    guarded = rig.writes() + interlock("u1", "again")
    exporter = rig.exporter(first + f'[[bus.device]]\nname = "again"\naddress = 255\nmap = "{COOLROW}"\n' + guarded)
    assert '"again" may be the same unit as "u1"' in refusal(exporter, "u1")
    by_name = first.replace("127.0.0.1", "localhost").replace('"a"', '"b"').replace('"u1"', '"again"')
    (rig.folder / "site.toml").write_text(first + by_name + guarded)
    assert '"u1" may be the same unit as "again"' in run("check", f"--config.file={rig.folder}/site.toml").stderr
    assert simulator.writes() == []


def test_an_off_that_may_still_take_effect_counts_when_the_adapters_have_swapped_names(rig):
    flag = rig.maps(slow=HASTY)
    simulators = [rig.simulator({1: "slow"}, flag) for _ in range(2)]
    links = [rig.folder / f"ttyUSB{number}" for number in range(2)]
    config = "".join(f'[[bus]]\nname = "b{number}"\nport = {json.dumps(str(link))}\n{PATIENT}\n[[bus.device]]\n'
                     f'name = "u{number}"\naddress = 1\nmap = "slow"\n{WRITABLE}\n'
                     for number, link in enumerate(links))

    def start(order):
        for link, simulator in zip(links, order):
            link.unlink(missing_ok=True)
            link.symlink_to(simulator.port)
        exporter = rig.exporter(config + rig.writes() + interlock("u0", "u1"), flag)
        exporter.wait_until_read()
        return exporter

    exporter = start(simulators)
    simulators[0]("writes 1 ignore")
    assert outcome(exporter.put("u0", "power", False)) == (502, "mismatch")
    exporter.kill()
    exporter = start(simulators[::-1])
    assert "if their ports swapped" in refusal(exporter, "u0")
    assert "is being switched off" in refusal(exporter, "u1")
    assert simulators[1].writes() == []
