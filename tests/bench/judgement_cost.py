"""The exporter's CPU and memory at 1,000 units, for several releases in turn on the same lines."""
import time
from collections.abc import Sequence

from alerting import Release
from figures import Figures
from growth import BUSES, INTERVAL
from line import Line
from our_exporter import Exporter
from programs import Stage
from scrape import time_scrapes

UNITS = 1000
POLLS_A_SCRAPE = 3


def _measure(figures: Figures, release: Release, lines: list[Line]) -> None:
    with Stage() as stage:
        exporter = Exporter(stage, *lines, interval=f"{INTERVAL}s", binary=release.binary)
        exporter.wait_until_ready()
        program = exporter.program
        cpu_before, began = program.cpu_seconds(), time.monotonic()
        time.sleep(POLLS_A_SCRAPE * INTERVAL)
        idle = (program.cpu_seconds() - cpu_before) / (time.monotonic() - began)
        cpu_before, began = program.cpu_seconds(), time.monotonic()
        series = time_scrapes(exporter.port, 10, packed=True).series
        # The ten are preceded by a plain one that learns the page's size, and polling goes on meanwhile.
        scrape = (program.cpu_seconds() - cpu_before - idle * (time.monotonic() - began)) / 11
        figures.add("exporter", release.name, series=series,
                    cpu=(idle + scrape / (POLLS_A_SCRAPE * INTERVAL)) * 100,
                    peak=program.resident_mib("VmHWM"))


def measure(figures: Figures, releases: Sequence[Release]) -> None:
    buses = BUSES[UNITS]
    with Stage() as stage:
        lines = [Line(stage, sync=True, size=(UNITS + bus) // buses) for bus in range(buses)]
        for release in releases:
            _measure(figures, release, lines)
