"""Draws the refresh times as bars."""
import coolrow
from figures import Figures
from our_exporter import Exporter
from race import DEAD, FAST, PLAIN, READERS

WIDTH, LEFT, LONGEST_BAR, ROW = 640, 130, 440, 20
SCENARIOS = (PLAIN, FAST, DEAD)


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}"{attributes}>{text}</text>'


def chart(figures: Figures) -> str:
    scale = LONGEST_BAR / max(figures.median(s.name, r.name, "seconds") for s in SCENARIOS for r in READERS)
    title = f"Seconds to refresh {coolrow.UNITS} CoolRows (shorter is better)"
    shapes = [_text(12, 24, title, ' font-size="15" font-weight="bold"')]
    y = 32
    for scenario in SCENARIOS:
        y += ROW + 6
        limit = "" if scenario.dead else f"; the wire limit is {coolrow.wire_limit(scenario.baud):.2f} s"
        shapes.append(_text(12, y - 4, f'<tspan font-weight="bold">{scenario.name}</tspan>{limit}'))
        for seconds, name in sorted((figures.median(scenario.name, r.name, "seconds"), r.name) for r in READERS):
            colour = "#0969da" if name == Exporter.name else "#9aa4af"
            shapes += [_text(LEFT - 8, y + 15, name, ' text-anchor="end"'),
                       f'<rect x="{LEFT}" y="{y + 3}" width="{seconds * scale:.1f}" height="15" fill="{colour}"/>',
                       _text(LEFT + seconds * scale + 6, y + 15, f"{seconds:.2f}")]
            y += ROW
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + 12}" viewBox="0 0 {WIDTH} {y + 12}" '
        'font-family="sans-serif" font-size="13" fill="#1f2328">',
        f"<title>{title}</title>", '<rect width="100%" height="100%" fill="#fff"/>', *shapes, "</svg>\n"])
