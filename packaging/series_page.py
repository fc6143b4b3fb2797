"""Prints docs/series.md: each metric family with the help text that the code gives it."""
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SECTIONS = {
    "Points": ["drivers/map/family.cpp", "drivers/map/family.hpp", "exporter/metrics/register_series.cpp",
               "exporter/metrics/point_info.cpp"],
    "Devices and buses": ["exporter/metrics/polling_series.cpp"],
    "Verdicts": ["exporter/metrics/verdict_series.cpp"],
    "Findings": ["exporter/metrics/finding_series.cpp"],
    "Groups": ["exporter/metrics/group_series.cpp"],
    "The exporter": ["exporter/metrics/own_series.cpp", "exporter/web/routes.cpp"],
}
# A family's name, and its help as the next argument or the next constant. The help may be several literals.
FAMILY = re.compile(r'"((?:cooling|process)_\w+)"(?:,|;\s*constexpr std::string_view \w+_help =)((?:\s*"[^"]+")+)')


def page() -> str:
    lines = ["# Series", "", "Generated from the help texts in the code by `./run generate`. "
             "[Metrics](metrics.md) has the labels, and says when a series is absent."]
    for title, sources in SECTIONS.items():
        lines += ["", f"## {title}", "", "| family | meaning |", "| --- | --- |"]
        for source in sources:
            for name, literals in FAMILY.findall((ROOT / source).read_text()):
                meaning = "".join(re.findall(r'"([^"]+)"', literals))
                lines.append(f"| `{name}` | {meaning} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(page())
