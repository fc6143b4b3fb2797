"""The figures of a benchmark, each with one sample or more from every run."""
import statistics
from collections import defaultdict

Key = tuple[str, ...]


class Figures:
    def __init__(self) -> None:
        self.samples: dict[Key, list[float]] = defaultdict(list)

    def add(self, *key: str, **values: float) -> None:
        for quantity, value in values.items():
            self.samples[(*key, quantity)].append(value)

    def median(self, *key: str) -> float:
        return statistics.median(self.samples[key])

    def text(self, *key: str, digits: int = 2, unit: str = "") -> str:
        """The median, and the lowest and highest sample where they differ from it."""
        samples = self.samples[key]
        low, middle, high = (f"{value:,.{digits}f}" for value in (min(samples), self.median(*key), max(samples)))
        return f"{middle} {unit}".strip() + ("" if low == high else f" ({low}–{high})")
