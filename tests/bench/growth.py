"""What the exporter costs at its default interval, as the site grows."""
import time
from dataclasses import asdict

import coolrow
from figures import Figures
from line import Line
from our_exporter import Exporter
from programs import Stage
from scrape import time_scrapes

BUSES = {16: 1, 100: 7, 1000: 64}  # by units
INTERVAL = 5


def measure(figures: Figures, units: int) -> None:
    buses = BUSES[units]
    with Stage() as stage:
        lines = [Line(stage, sync=True, size=(units + bus) // buses) for bus in range(buses)]
        exporter = Exporter(stage, *lines, interval=f"{INTERVAL}s")
        exporter.wait_until_ready()
        cpu_before, began = exporter.program.cpu_seconds(), time.monotonic()
        time.sleep(INTERVAL)
        cpu = (exporter.program.cpu_seconds() - cpu_before) / (time.monotonic() - began)
        figures.add(str(units), cpu=cpu * 100, **asdict(time_scrapes(exporter.port, 20)),
                    gzip=time_scrapes(exporter.port, 10, packed=True).milliseconds)
        figures.add(str(units), peak=exporter.program.resident_mib("VmHWM"))
        for bus, line in enumerate(lines):
            score = coolrow.score(exporter.registers(bus), line.units)
            if score.wrong or score.missing or line.share_of_silences_cut():
                raise exporter.program.failure(f"bus {bus} of {buses} read {score}, or cut a silence")
