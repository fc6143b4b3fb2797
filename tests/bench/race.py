"""The exporter and its peers side by side, each on a line of its own in each scenario."""
import os
import time
from dataclasses import asdict, dataclass
from pathlib import Path

import coolrow
from figures import Figures
from line import Line, refresh
from our_exporter import Exporter
from peer_collectd import Collectd
from peer_zabbix import ZabbixAgent
from programs import Stage
from scrape import time_scrapes

Reader = Exporter | Collectd | ZabbixAgent
READERS: tuple[type[Reader], ...] = (Exporter, Collectd, ZabbixAgent)


@dataclass(frozen=True)
class Scenario:
    name: str
    baud: int = 9600
    sync: bool = False
    dead: int | None = None
    warm_up: float = 3  # seconds; the exporter has given a dead unit up by then
    window: float = 20  # holds a whole round of the slowest reader

    @property
    def live_units(self) -> list[int]:
        return [unit for unit in range(1, coolrow.UNITS + 1) if unit != self.dead]


PLAIN = Scenario("9600 baud")
FAST = Scenario("38400 baud", baud=38400)
DEAD = Scenario("9600 baud, one unit dead", dead=8, warm_up=10, window=40)
SYNC = Scenario("9600 baud, sync bytes on", sync=True, warm_up=10, window=40)


@dataclass(frozen=True)
class Lane:
    scenario: Scenario
    line: Line
    reader: Reader


def _start(stage: Stage, scenario: Scenario) -> list[Lane]:
    lanes = []
    for reader in READERS:
        line = Line(stage, scenario.baud, scenario.sync)
        if scenario.dead:
            line.tell(f"silence {scenario.dead}")
        lanes.append(Lane(scenario, line, reader(stage, line)))
    return lanes


def _judge(lane: Lane, since: float, figures: Figures) -> None:
    scenario, reader = lane.scenario, lane.reader
    ours = isinstance(reader, Exporter)
    if ours or not scenario.sync:
        reader.program.wait_for(lambda: bool(refresh(lane.line.requests(since), scenario.live_units)), "a whole round")
    score = coolrow.score(reader.registers(), scenario.live_units)
    if (score.wrong or score.missing) and (ours or not scenario.sync):
        raise reader.program.failure(f"{reader.name} at {scenario.name} read {score}")
    cut = lane.line.share_of_silences_cut()
    if cut and ours:
        raise reader.program.failure(f"{reader.name} at {scenario.name} cut {cut:.2%} of the silences")
    figures.add(scenario.name, reader.name, cut=cut * 100, **asdict(score))
    if pace := refresh(lane.line.requests(since), scenario.live_units):
        figures.add(scenario.name, reader.name, **asdict(pace))


def _weigh(reader: Reader, figures: Figures) -> None:
    if not isinstance(reader, ZabbixAgent):
        figures.add(PLAIN.name, reader.name, **asdict(time_scrapes(reader.port, 50)))
    if isinstance(reader, Exporter):
        figures.add(PLAIN.name, reader.name, gzip=time_scrapes(reader.port, 50, packed=True).milliseconds)
    figures.add(PLAIN.name, reader.name, resident=reader.program.resident_mib())


def _stolen_seconds() -> float:
    """How long a hypervisor has kept this machine's cores waiting. Each wait makes a line or its master late."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def measure(figures: Figures, scenario: Scenario) -> None:
    with Stage() as stage:
        lanes = _start(stage, scenario)
        time.sleep(scenario.warm_up)
        since, stolen = time.monotonic(), _stolen_seconds()
        time.sleep(scenario.window)
        figures.add("machine", stolen=(_stolen_seconds() - stolen) / scenario.window * 100)
        for lane in lanes:
            _judge(lane, since, figures)
        if scenario == PLAIN:
            for lane in lanes:
                _weigh(lane.reader, figures)
