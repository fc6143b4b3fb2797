"""The figures as Markdown, for the terminal and for docs/performance.md."""
import os
import platform
import re
import subprocess
from pathlib import Path

import coolrow
from alerting import OURS
from delays import INTERVALS
from figures import Figures
from growth import BUSES
from markdown_text import table
from our_exporter import Exporter
from page_delay import CASES
from race import DEAD, FAST, PLAIN, READERS, SYNC
from targets import targets


def _conditions(figures: Figures, runs: int, load: float) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    collectd, agent = subprocess.check_output(
        ["dpkg-query", "-W", "-f", "${source:Upstream-Version} ", "collectd-core", "zabbix-agent2"], text=True).split()
    return (f"Medians, with the lowest and highest in brackets. Runs: {runs}. Measured on {os.cpu_count()} cores of "
            f"{model[1] if model else platform.machine()}\nunder {platform.freedesktop_os_release()['PRETTY_NAME']}, "
            f"at a load average of {load:.1f} before the start, beside collectd {collectd} and Zabbix agent 2 "
            f"{agent.partition('+')[0]}.\nWhile refreshes were timed, the hypervisor withheld "
            f"{figures.text('machine', 'stolen', digits=0, unit='%')} of one core's time.\n")


def _peers(figures: Figures) -> str:
    def row(title: str, scenario: str, quantity: str, digits: int = 0, unit: str = "") -> list[str]:
        keys = [(scenario, reader.name, quantity) for reader in READERS]
        return [title, *(figures.text(*key, digits=digits, unit=unit) if key in figures.samples else "–"
                         for key in keys)]

    def refresh_row(name: str, limit: float) -> list[str]:
        return row(f"refresh, {name} (wire limit {limit:.3f} s)", name, "seconds", 3, "s")

    head = ["16 CoolRows", *(reader.name for reader in READERS)]
    plain = table(head, [
        *(refresh_row(scenario.name, coolrow.wire_limit(scenario.baud)) for scenario in (PLAIN, FAST)),
        row(f"refresh, {DEAD.name}", DEAD.name, "seconds", 3, "s"),
        row("requests in a refresh", PLAIN.name, "requests"),
        row("requests sent before the required silence was over", PLAIN.name, "cut", 0, "%"),
        row("resident memory", PLAIN.name, "resident", 1, "MiB"),
        row("series", PLAIN.name, "series"),
        row("scrape", PLAIN.name, "milliseconds", 2, "ms"),
        row("scrape with gzip", PLAIN.name, "gzip", 2, "ms")])
    sync = table(head, [*(row(f"registers {verdict}", SYNC.name, verdict) for verdict in ("right", "wrong", "missing")),
                        row("requests sent before the required silence was over", SYNC.name, "cut", 0, "%")])
    return (f"{plain}\nWith the sync bytes on, as the manual describes the unit, the exporter refreshes in "
            f"{figures.text(SYNC.name, Exporter.name, 'seconds', digits=3, unit='s')};\nthe wire limit is "
            f"{coolrow.wire_limit(SYNC.baud, sync=True):.3f} s. Each program then holds:\n\n{sync}")


def _growth(figures: Figures) -> str:
    columns = (("series", 0, ""), ("cpu", 2, "%"), ("peak", 1, "MiB"), ("milliseconds", 2, "ms"), ("gzip", 1, "ms"))
    return table(["units", "buses", "series", "idle CPU, of one core", "peak memory", "scrape", "with gzip"], [
        [f"{units:,}", str(buses), *(figures.text(str(units), quantity, digits=digits, unit=unit)
                                     for quantity, digits, unit in columns)] for units, buses in BUSES.items()])


def _delays(figures: Figures) -> str:
    return table(["16 CoolRows at 9600 baud", "time"], [
        *([f'from a raised alarm bit to `/metrics`, `interval = "{interval}"`',
           figures.text("alarm", interval, "seconds", unit="s")] for interval in INTERVALS),
        *([f"from a leak's bit to on-call's webhook, {words}",
           figures.text("page", OURS.name, case, "seconds", digits=1, unit="s")] for case, words in CASES.items()),
        ["from a `PUT` to its write on the wire of a full bus",
         figures.text("write", "milliseconds", digits=0, unit="ms")]])


def _prometheus(figures: Figures) -> str:
    return table([f"1,000 units: {figures.text('prometheus', OURS.name, 'series', digits=0)} series, "
                  f"{figures.text('prometheus', OURS.name, 'raised', digits=0)} alarms raised", "CPU in each 15 s"], [
        ["the rules", figures.text("prometheus", OURS.name, "rules", unit="s")],
        ["the scrape, every 4 s", figures.text("prometheus", OURS.name, "scrape", unit="s")]])


def report(figures: Figures, runs: int, load: float) -> str:
    verdicts = table(["work", "target", "measured", "met"], [
        [target.work, target.wanted, target.found, "yes" if target.met else "**no**"] for target in targets(figures)])
    return "\n".join([_conditions(figures, runs, load), "### Targets\n", verdicts,
                      "### Beside the peers\n", _peers(figures),
                      "### As the site grows\n", _growth(figures), "### Delays\n", _delays(figures),
                      "### What it costs Prometheus\n", _prometheus(figures)])
