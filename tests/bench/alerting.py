"""Prometheus and Alertmanager on the shipped example configurations, with only their addresses changed."""
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from programs import BINARY, ROOT, Program, Stage, free_port
from scrape import fetch


@dataclass(frozen=True)
class Release:
    """A binary, and the checkout whose alerts/ go with it."""
    name: str
    binary: Path
    root: Path


OURS = Release("this build", BINARY, ROOT)


def _replace(path: Path, old: str, new: str) -> None:
    text = path.read_text()
    assert old in text, f"{old} is not in {path}"
    path.write_text(text.replace(old, new))


def start_exporter(stage: Stage, release: Release, config: str, maps: Path) -> int:
    """Gives its port, once it has polled every unit."""
    folder, port = stage.folder("exporter"), free_port()
    (folder / "site.toml").write_text(config)
    program = stage.start(folder, release.binary, f"--config.file={folder}/site.toml", f"--maps.dir={maps}",
                          f"--web.listen-address=127.0.0.1:{port}")
    program.wait_for(lambda: fetch(port, "/-/ready")[0] == 200, "every unit to be tried")
    return port


def start_alertmanager(stage: Stage, release: Release, webhook: int) -> int:
    folder, port = stage.folder("alertmanager"), free_port()
    shutil.copytree(release.root / "alerts/alertmanager", folder, dirs_exist_ok=True)
    _replace(folder / "alertmanager.yml", ":5001", f":{webhook}")
    program = stage.start(folder, "prometheus-alertmanager", f"--config.file={folder}/alertmanager.yml",
                          f"--storage.path={folder}/data", f"--web.listen-address=127.0.0.1:{port}",
                          "--cluster.listen-address=")
    program.wait_for(lambda: fetch(port, "/-/ready")[0] == 200, "Alertmanager")
    return port


class Prometheus:
    def __init__(self, stage: Stage, release: Release, exporter: int, alertmanager: int, rules: bool = True) -> None:
        folder, self.port = stage.folder("prometheus"), free_port()
        shutil.copytree(release.root / "alerts/prometheus", folder, dirs_exist_ok=True)
        config = folder / "examples/prometheus.yml"
        _replace(config, ":10160", f":{exporter}")
        _replace(config, ":9093", f":{alertmanager}")
        if not rules:
            _replace(config, "  - ../*.yml\n", "")
        self.program: Program = stage.start(
            folder, "prometheus", f"--config.file={config}", f"--storage.tsdb.path={folder}/data",
            f"--web.listen-address=127.0.0.1:{self.port}")
        self.program.wait_for(lambda: f":{alertmanager}" in fetch(self.port, "/api/v1/alertmanagers")[1]
                              and self.value("up{job='cooling'}") == 1, "Alertmanager and the first scrape")

    def value(self, query: str) -> float | None:
        """`query` must need no escaping."""
        rows = json.loads(fetch(self.port, f"/api/v1/query?query={query}")[1])["data"]["result"]
        return float(rows[0]["value"][1]) if rows else None
