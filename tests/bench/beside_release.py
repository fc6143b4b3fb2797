"""Measures what judging and alerting cost beside an earlier release. docs/performance.md has the method."""
import argparse
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import judgement_cost
import page_delay
import rule_cost
from alerting import OURS, Release
from figures import Figures
from markdown_text import table
from programs import BenchError

PARTS: dict[str, Callable[[Figures, Sequence[Release]], None]] = {
    "exporter": judgement_cost.measure, "page": page_delay.measure, "prometheus": rule_cost.measure}
MOST_ADDED = 0.25


def rows(figures: Figures, part: str, earlier: Release) -> list[list[str]]:
    def row(title: str, *key: str, digits: int, unit: str = "", most: float | None = None) -> list[str]:
        ours = figures.median(part, OURS.name, *key)
        return [title, *(figures.text(part, one.name, *key, digits=digits, unit=unit) for one in (earlier, OURS)),
                *(["", ""] if most is None else [f"{most:.{digits}f} {unit}".strip(), "yes" if ours <= most else "no"])]

    def before(*key: str) -> float:
        return figures.median(part, earlier.name, *key)

    if part == "exporter":
        return [row("series", "series", digits=0),
                row("exporter's CPU, of one core", "cpu", digits=1, unit="%", most=before("cpu") * (1 + MOST_ADDED)),
                row("its peak memory", "peak", digits=1, unit="MiB", most=before("peak") * (1 + MOST_ADDED))]
    if part == "page":
        # A site's own map is held to the time of a shipped one.
        return [row(f"from a leak to on-call, {words}", case, "seconds", digits=1, unit="s",
                    most=before(case if case in page_delay.ROOMS else "quiet", "seconds"))
                for case, words in page_delay.CASES.items()]
    return [row("the scrape's CPU in each 15 s", "scrape", digits=2, unit="s"),
            row("the rules' CPU in each 15 s", "rules", digits=2, unit="s"),
            row("the rules, as a share of the scrape", "share", digits=2, most=rule_cost.MOST_OF_THE_SCRAPE)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="of the earlier release, built in its build/release")
    parser.add_argument("--only", choices=PARTS, help="one part: they take about 1, 3 and 5 minutes a run")
    parser.add_argument("--runs", type=int, default=1, help="how often to measure (default: 1)")
    options = parser.parse_args()
    root = options.checkout.resolve()
    earlier = Release("the earlier release", root / "build/release/cooling_exporter", root)
    if options.runs < 1 or not earlier.binary.is_file():
        parser.error("--runs must be at least 1" if options.runs < 1 else f"there is no {earlier.binary}")
    figures, parts = Figures(), [options.only] if options.only else list(PARTS)
    for part in parts * options.runs:
        PARTS[part](figures, (earlier, OURS))
    print(table(["", earlier.name, OURS.name, "at most", "met"],
                [row for part in parts for row in rows(figures, part, earlier)]))


if __name__ == "__main__":
    # As an exception, so that the programs are stopped.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        main()
    except BenchError as error:
        sys.exit(f"error: {error}")
