"""How long a leak takes from its bit to on-call's webhook. It also runs alone, in a minute and a half."""
import json
import random
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from alerting import OURS, Prometheus, Release, start_alertmanager, start_exporter
from figures import Figures
from line import Line
from programs import Stage

ROOMS = ("quiet", "alerting")
OWN_MAP = "own map"
CASES = {**{room: f"in a room that is {room}" for room in ROOMS}, OWN_MAP: "from a site's own map, without rules"}


class Webhook(ThreadingHTTPServer):
    class Handler(BaseHTTPRequestHandler):
        server: "Webhook"

        def do_POST(self) -> None:
            alerts = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["alerts"]
            if self.path == "/on-call":
                for labels in (alert["labels"] for alert in alerts):
                    self.server.arrived.setdefault((labels.get("device"), labels.get("point")), time.monotonic())
            self.send_response(200)
            self.end_headers()

        def log_message(self, format: str, *args: object) -> None:
            """Keeps the access log off the terminal."""

    def __init__(self, stage: Stage) -> None:
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.arrived: dict[tuple[str, str], float] = {}
        threading.Thread(target=self.serve_forever, daemon=True).start()
        stage.callback(self.server_close)
        stage.callback(self.shutdown)


def _measure(figures: Figures, release: Release, own_map: bool) -> None:
    """Each unit has a room to itself, but the shipped map's odd ones share one in which smoke has already paged."""
    with Stage() as stage:
        line, webhook = Line(stage), Webhook(stage)
        name = "own-row" if own_map else "iteaq-coolrow5000"
        (line.maps / f"{name}.toml").write_text((line.maps / "iteaq-coolrow5000.toml").read_text())
        cases = {unit: OWN_MAP if own_map else ROOMS[unit % 2] for unit in line.units}
        config = f'[[bus]]\nname = "hall"\nport = "{line.port}"\n'
        for unit, case in cases.items():
            line.tell(*(f"clear {unit} {alarm}" for alarm in ("high_temperature", "smoke", "phase_loss")))
            config += (f'[[bus.device]]\nname = "{unit}"\naddress = {unit}\nmap = "{name}"\n'
                       f'labels = {{ room = "{"A" if case == "alerting" else unit}" }}\n')
        prometheus = Prometheus(stage, release, start_exporter(stage, release, config, line.maps),
                                start_alertmanager(stage, release, webhook.server_port))
        if not own_map:
            line.tell("raise 1 smoke")
            prometheus.program.wait_for(lambda: ("1", "smoke") in webhook.arrived, "the smoke's page")
        # The poll, the scrape, the rules and Alertmanager come round together once a minute.
        raised, began = {}, time.monotonic()
        for moment, unit in sorted((random.uniform(0, 60), unit) for unit in line.units):
            time.sleep(max(began + moment - time.monotonic(), 0))
            raised[unit] = time.monotonic()
            line.tell(f"raise {unit} water_leak")
        for unit, moment in raised.items():
            leak = (str(unit), "water_leak")
            prometheus.program.wait_for(lambda: leak in webhook.arrived, f"the page for unit {unit}")
            figures.add("page", release.name, cases[unit], seconds=webhook.arrived[leak] - moment)


def measure(figures: Figures, releases: Sequence[Release] = (OURS,)) -> None:
    """All side by side: they mostly wait."""
    with ThreadPoolExecutor(2 * len(releases)) as pool:
        for one in [pool.submit(_measure, figures, release, own) for release in releases for own in (False, True)]:
            one.result()


if __name__ == "__main__":
    alone = Figures()
    measure(alone)
    for case, words in CASES.items():
        print(f"{words}: {alone.text('page', OURS.name, case, 'seconds', digits=1, unit='s')}")
