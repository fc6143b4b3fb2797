"""The exporter beside Prometheus's snmp_exporter, on the same agents and objects. It runs by itself, for 2 minutes."""
import argparse
import json
import os
import re
import time
from collections.abc import Callable
from pathlib import Path

from programs import BINARY, BenchError, Program, Stage, free_port
from scrape import fetch

INTERVAL = 5
# snmpd cuts its list of addresses after about 128, without a word.
PORTS_AN_AGENT = 100
# Every object of the map apc-inrow-rc.
OBJECTS = {f"1.3.6.1.4.1.318.1.1.13.3.{oid}.0": value for oid, value in {
    "1.1": 0, "2.1.2.2": 220, "2.1.2.4": 180, "2.2.2.1": 2, "2.2.2.7": 221, "2.2.2.9": 187, "2.2.2.11": 263,
    "2.2.2.16": 455, "2.2.2.27": 1}.items()}


def start_agents(stage: Stage, units: int) -> list[int]:
    """One snmpd, with a port for each unit."""
    folder, ports = stage.folder("snmpd"), [free_port() for _ in range(units)]
    config = "rocommunity public 127.0.0.1\n" + "".join(f"agentaddress udp:127.0.0.1:{port}\n" for port in ports)
    config += "".join(f"override .{oid} integer {value}\n" for oid, value in OBJECTS.items())
    (folder / "agent.conf").write_text(config)
    snmpd = stage.start(folder, "env", "MIBS=", f"SNMP_PERSISTENT_DIR={folder}", "/usr/sbin/snmpd", "-f", "-Le", "-C",
                        "-c", folder / "agent.conf", "-I", "override,vacm_conf")
    snmpd.wait_for(lambda: "NET-SNMP version" in snmpd.log_file.read_text(), "snmpd")
    return ports


def total(page: str, family: str) -> float:
    return sum(map(float, re.findall(rf"^{family}(?:{{.*}})? (\S+)$", page, re.M)))


def report(name: str, units: int, program: Program, rounds: int, scrape: Callable[[], float]) -> None:
    """`scrape` takes every unit's values once, and gives the requests made so far."""
    requests, cpu, began = scrape(), program.cpu_seconds(), time.monotonic()
    for done in range(1, rounds + 1):
        time.sleep(max(0, began + done * INTERVAL - time.monotonic()))
        made = scrape() - requests
    share = (program.cpu_seconds() - cpu) / (time.monotonic() - began)
    print(f"| {units} | {name} | {share * 100:.2f} | {program.resident_mib('VmHWM'):.1f} "
          f"| {made / rounds / units:.2f} |")


def measure_ours(stage: Stage, agents: list[int], rounds: int, binary: Path) -> None:
    folder, port = stage.folder("exporter"), free_port()
    (folder / "site.toml").write_text(f'interval = "{INTERVAL}s"\n' + "".join(
        f'[[bus]]\nname = "{agent}"\nport = "snmp://127.0.0.1:{agent}"\n'
        f'[[bus.device]]\nname = "{agent}"\nmap = "apc-inrow-rc"\n' for agent in agents))
    program = stage.start(folder, binary, f"--config.file={folder}/site.toml", f"--web.listen-address=127.0.0.1:{port}")
    program.wait_for(lambda: fetch(port, "/-/ready")[0] == 200, "every unit to be tried")
    # So that no scrape falls into a round of polls.
    time.sleep(INTERVAL / 2)

    def scrape() -> float:
        page = fetch(port, "/metrics")[1]
        if page.count('point="return_air_temperature"} 26.3\n') != len(agents):
            raise program.failure("a unit's value is missing or wrong")
        return total(page, "cooling_requests_total")
    report("cooling_exporter", len(agents), program, rounds, scrape)


def measure_peer(stage: Stage, agents: list[int], rounds: int) -> None:
    folder, port = stage.folder("snmp_exporter"), free_port()
    metrics = [{"name": f"object_{i}", "oid": oid[:-2], "type": "gauge", "help": "-"} for i, oid in enumerate(OBJECTS)]
    (folder / "snmp.yml").write_text(json.dumps({"unit": {"get": list(OBJECTS), "metrics": metrics}}))
    program = stage.start(folder, "prometheus-snmp-exporter", f"--config.file={folder}/snmp.yml",
                          f"--web.listen-address=127.0.0.1:{port}")
    program.wait_for(lambda: fetch(port, "/metrics")[0] == 200, "snmp_exporter")
    requests = 0.0

    def scrape() -> float:
        nonlocal requests
        for agent in agents:
            page = fetch(port, f"/snmp?module=unit&target=127.0.0.1:{agent}")[1]
            if total(page, "object_6") != 263:
                raise program.failure("a unit's value is missing or wrong")
            requests += total(page, "snmp_scrape_packets_sent")
        return requests
    report("snmp_exporter", len(agents), program, rounds, scrape)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help=f"of {INTERVAL} s each (default: 5)")
    parser.add_argument("--units", type=int, nargs="+", default=[20, 200])
    options = parser.parse_args()
    print(f"Load {os.getloadavg()[0]:.1f}; each unit is read, and scraped without gzip, every {INTERVAL} s.\n")
    print("| units | program | CPU, % of a core | peak MiB | requests a reading |\n| --- | --- | --- | --- | --- |")
    for units in options.units:
        with Stage() as stage:
            agents = [port for first in range(0, units, PORTS_AN_AGENT)
                      for port in start_agents(stage, min(PORTS_AN_AGENT, units - first))]
            with Stage() as own:
                measure_ours(own, agents, options.rounds, BINARY)
            measure_peer(stage, agents, options.rounds)


if __name__ == "__main__":
    try:
        main()
    except BenchError as error:
        raise SystemExit(f"error: {error}")
