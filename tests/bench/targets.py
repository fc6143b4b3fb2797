"""Holds the figures against the project's targets."""
from dataclasses import dataclass

import coolrow
import listening
from alerting import OURS
from figures import Figures
from our_exporter import Exporter
from page_delay import CASES
from peer_collectd import Collectd
from peer_zabbix import ZabbixAgent
from race import DEAD, FAST, PLAIN, Scenario
from rule_cost import MOST_OF_THE_SCRAPE


@dataclass(frozen=True)
class Target:
    work: str
    wanted: str
    found: str
    met: bool


def _bus_targets(figures: Figures) -> list[Target]:
    def seconds(scenario: Scenario, reader: str = Exporter.name) -> float:
        return figures.median(scenario.name, reader, "seconds")

    plain, fast = (coolrow.wire_limit(scenario.baud) / seconds(scenario) for scenario in (PLAIN, FAST))
    collectd, agent = (seconds(PLAIN, peer) / seconds(PLAIN) for peer in (Collectd.name, ZabbixAgent.name))
    slowing = seconds(DEAD) / seconds(PLAIN) - 1
    # The dead unit's own turn falls free, which would flatter the figure above.
    per_live_unit = (slowing + 1) * coolrow.UNITS / len(DEAD.live_units) - 1
    direct = figures.samples["write", "direct"]
    return [
        Target("refresh 16 CoolRows, 9600 baud", "at least 97 % of the wire limit", f"{plain * 100:.1f} %",
               plain >= 0.97),
        Target("the same at 38400 baud", "at least 95 %", f"{fast * 100:.1f} %", fast >= 0.95),
        Target("beside collectd, 9600 baud", "at least 7 times as often", f"{collectd:.2f} times", collectd >= 7),
        Target("beside Zabbix agent 2", "more often", f"{agent:.2f} times", agent > 1),
        Target("one of the 16 dead", "the others slow by at most 10 %",
               f"{slowing * 100:+.1f} %; {per_live_unit * 100:+.1f} % against a bus of 15", per_live_unit <= 0.1),
        Target("a write on a full bus", "next after the exchange in progress and its own fresh read",
               f"{sum(direct)} of {len(direct)} writes", all(direct)),
    ]


def _cost_targets(figures: Figures) -> list[Target]:
    scrape, series, memory = (figures.median(PLAIN.name, Exporter.name, quantity)
                              for quantity in ("milliseconds", "series", "resident"))
    large_scrape, large_memory = figures.median("1000", "milliseconds"), figures.median("1000", "peak")
    growth = {name: figures.median("1000", quantity) / figures.median("100", quantity)
              for name, quantity in (("CPU", "cpu"), ("scrape", "milliseconds"), ("memory", "peak"))}
    heard = {reads: (figures.median("listening", reads, "cpu"), figures.median("listening", reads, "exchanges"))
             for reads in listening.READS}
    return [
        Target("listen to a saturated line, 115200 baud", "under 2 % of a core",
               ", ".join(f"{cpu:.2f} % at {rate:.0f} {reads} a second" for reads, (cpu, rate) in heard.items()),
               all(cpu < 2 for cpu, _ in heard.values())),
        Target(f"scrape of {series:,.0f} series", "under 1 ms", f"{scrape:.2f} ms", scrape < 1),
        Target("memory at 16 units", "at most 12 MiB resident", f"{memory:.1f} MiB", memory <= 12),
        Target("memory at 1,000 units on 64 buses", "at most 100 MiB", f"{large_memory:.0f} MiB", large_memory <= 100),
        Target("scrape of 1,000 units", "under 50 ms", f"{large_scrape:.1f} ms", large_scrape < 50),
        Target("from 100 units to 1,000", "cost in step: at most 12 times",
               ", ".join(f"{name} {factor:.1f} times" for name, factor in growth.items()), max(growth.values()) <= 12),
    ]


def _size_targets(figures: Figures) -> list[Target]:
    ours, collectd = (figures.median(PLAIN.name, name, "resident") for name in (Exporter.name, Collectd.name))
    idle = figures.median("1000", "cpu")
    return [
        Target("memory at 16 units, beside collectd", "less", f"{ours:.1f} MiB against {collectd:.1f}",
               ours < collectd),
        Target("idle CPU at 1,000 units", "at most 6.5 % of a core, half of release 0.1.0's", f"{idle:.1f} %",
               idle <= 6.5),
    ]


def _alerting_targets(figures: Figures) -> list[Target]:
    def page(case: str) -> Target:
        key = ("page", OURS.name, case, "seconds")
        median, worst = figures.median(*key), max(figures.samples[key])
        return Target(f"from a leak to on-call, {CASES[case]}", "median at most 12 s, worst 20 s",
                      f"{median:.1f} s, {worst:.1f} s", median <= 12 and worst <= 20)

    share = figures.median("prometheus", OURS.name, "share")
    return [*map(page, CASES), Target("the rules at 1,000 units", f"at most {MOST_OF_THE_SCRAPE} of the scrape's CPU",
                                      f"{share:.2f}", share <= MOST_OF_THE_SCRAPE)]


def targets(figures: Figures) -> list[Target]:
    return _bus_targets(figures) + _cost_targets(figures) + _size_targets(figures) + _alerting_targets(figures)
