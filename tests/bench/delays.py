"""How long an alarm takes to reach /metrics, and a write to reach the wire."""
import json
import random
import time

import coolrow
from figures import Figures
from line import Line
from our_exporter import WRITABLE, Exporter, device_name
from programs import Stage
from scrape import fetch

INTERVALS = ("0s", "5s")
# To connect, send a PUT and have it queued. A poll that begins meanwhile is the exchange in progress.
PUT_ARRIVAL = 0.01


def _start(stage: Stage, interval: str, writes: bool = False) -> tuple[Line, Exporter]:
    line = Line(stage)
    exporter = Exporter(stage, line, interval=interval, writes=writes)
    exporter.wait_until_ready()
    return line, exporter


def measure_alarms(figures: Figures, interval: str) -> None:
    """Raises an alarm on each unit, at moments spread over 5 s so that they fall anywhere in a round."""
    with Stage() as stage:
        line, exporter = _start(stage, interval)
        due = {unit: time.monotonic() + random.uniform(0, 5) for unit in line.units}
        raised: dict[int, float] = {}
        deadline = time.monotonic() + 60
        while due or raised:
            if time.monotonic() > deadline:
                raise exporter.program.failure(f"the alarms of units {sorted(raised)} never showed")
            for unit in [unit for unit, moment in due.items() if moment <= time.monotonic()]:
                del due[unit]
                raised[unit] = time.monotonic()
                line.tell(f"raise {unit} water_leak")
            page = fetch(exporter.port, "/metrics")[1]
            now = time.monotonic()
            leaks = [row for row in page.splitlines() if row.startswith("cooling_alarm{") and "water_leak" in row]
            for unit in list(raised):
                if any(f'"{device_name(0, unit)}"' in row and row.endswith(" 1") for row in leaks):
                    figures.add("alarm", interval, seconds=now - raised.pop(unit))
            time.sleep(0.025)


def measure_writes(figures: Figures) -> None:
    with Stage() as stage:
        line, exporter = _start(stage, "0s", writes=True)
        for unit in line.units:
            time.sleep(random.uniform(0.2, 0.4))
            began = time.monotonic()
            status, answer = fetch(exporter.port, f"/api/v1/devices/{device_name(0, unit)}/points/{WRITABLE}", "PUT",
                                   '{"value": 21.5}', exporter.token)
            if status != 200 or json.loads(answer)["result"] != "verified":
                raise exporter.program.failure(f"a write was answered with {answer}")
            requests = line.requests(began)
            write = next(request for request in requests if request.is_write)
            before = requests[:requests.index(write)]
            if before[0].frame[5] == coolrow.BLOCK and before[0].time < began + PUT_ARRIVAL:
                del before[0]
            direct = [(request.unit, request.frame[5]) for request in before] == [(unit, 1)]
            figures.add("write", milliseconds=(write.time - began) * 1000, direct=direct)
        if line.share_of_silences_cut():
            raise exporter.program.failure("a silence was cut around a write")
