"""What the shipped rules, and the scrape, cost Prometheus for 1,000 units. It also runs alone, in four minutes.

The page is the exporter's own for one unit of each map, repeated. It is static, so that no exporter competes for the
CPU. One alarm in 250 is raised, and one in 20 has been.
"""
import gzip
import itertools
import re
import threading
import time
from collections.abc import Sequence
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from alerting import OURS, Prometheus, Release, start_alertmanager, start_exporter
from figures import Figures
from page_delay import Webhook
from programs import BINARY, Stage
from scrape import fetch

UNITS = 1000
MAPS = ["airsys-chiller", "airsys-cybercool", "airsys-cybercool-water", "crac-v2-chilled-water", "crac-v2-dual",
        "crac-v2-single", "et2017", "iteaq-coolrow5000"]
WARM_UP, WINDOW = 60, 180
MOST_OF_THE_SCRAPE = 0.3


def _one_room(release: Release) -> list[str]:
    with Stage() as stage:
        folder = stage.folder("room")
        config = f'[[bus]]\nname = "@"\nport = "{folder}/tty"\nlabels = {{ room = "@" }}\n'
        for unit, name in enumerate(MAPS, 1):
            config += f'[[bus.device]]\nname = "@-{unit}"\naddress = {unit}\nmap = "{name}"\n'
        simulator = stage.start(folder, BINARY, "simulate", f"--port={folder}/tty", "--steady",
                                *(f"--unit={unit}={name}" for unit, name in enumerate(MAPS, 1)), piped=True)
        simulator.wait_for((folder / "tty").exists, "the line")
        port = start_exporter(stage, release, config, stage.folder("maps"))
        simulator.wait_for(lambda: not re.search(r"^cooling_device_unread_points.* [1-9]\d*$",
                                                 fetch(port, "/metrics")[1], re.M), "every point")
        page = fetch(port, "/metrics")[1]
    # Only an exporter that has just started is undecided.
    return [row for row in page.splitlines() if not row.startswith(("#", "cooling_finding_undecided"))]


def _finding(labels: str) -> list[str]:
    """The rows that a raised alarm adds, from the labels of its cooling_alarm."""
    room = labels.split('room="')[1].split('"')[0]
    own = f'{labels[:-1]},finding="alarm",kind="specific",bus="{room}"'
    words = "".join(f',{name}="Words of about the usual length"' for name in ("title", "title_zh", "check", "check_zh"))
    return [f"cooling_finding{own}}} 1", f'cooling_finding_info{own},state="firing",id="{hash(labels)}"{words}}} 1']


def _page(release: Release) -> list[str]:
    rows, alarms, one_room = [], itertools.count(1), _one_room(release)
    has_findings = any(row.startswith("cooling_findings") for row in one_room)
    for row in one_room:
        for copy in [row.replace('"@', f'"{room}') for room in range(UNITS // len(MAPS))] if '"@' in row else [row]:
            if not copy.startswith("cooling_alarm{"):
                rows.append(copy)
                continue
            labels, number = copy.removeprefix("cooling_alarm").removesuffix(" 0"), next(alarms)
            rows.append(f"cooling_alarm{labels} {int(number % 250 == 0)}")
            rows += [f"cooling_alarm_active{labels} 1"] * (number % 250 == 0)
            rows += _finding(labels) if has_findings and number % 250 == 0 else []
            rows += [f"cooling_alarm_age_seconds{labels} 3600"] * (number % 250 == 0 or number % 20 == 0)
    return rows


class Page(ThreadingHTTPServer):
    class Handler(BaseHTTPRequestHandler):
        server: "Page"

        def do_GET(self) -> None:
            self.send_response(200)
            self.send_header("Content-Encoding", "gzip")
            self.end_headers()
            self.wfile.write(self.server.body)

        def log_message(self, format: str, *args: object) -> None:
            """Keeps the access log off the terminal."""

    def __init__(self, stage: Stage, release: Release) -> None:
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.rows = _page(release)
        self.body = gzip.compress(("\n".join(self.rows) + "\n").encode(), 1)
        threading.Thread(target=self.serve_forever, daemon=True).start()
        stage.callback(self.server_close)
        stage.callback(self.shutdown)


def _check(ruled: Prometheus, plain: Prometheus, raised: int) -> None:
    failures = re.findall(r"^prometheus_rule_evaluation_failures_total.* (.+)$", fetch(ruled.port, "/metrics")[1], re.M)
    if set(failures) != {"0"} or ruled.value("count(ALERTS{alertname='CoolingAlarm'})") != raised:
        raise ruled.program.failure("a rule failed, or an alarm did not fire")
    if any(each.value("min(min_over_time(up[3m]))") != 1 for each in (ruled, plain)):
        raise ruled.program.failure("a scrape failed")


def measure(figures: Figures, releases: Sequence[Release] = (OURS,)) -> None:
    """Two Prometheus servers scrape each release's page side by side, one with the rules and one without."""
    with Stage() as stage:
        pages = {release: Page(stage, release) for release in releases}
        pairs = {}
        for release, page in pages.items():
            alertmanager = start_alertmanager(stage, release, Webhook(stage).server_port)
            pairs[release] = [Prometheus(stage, release, page.server_port, alertmanager, rules)
                              for rules in (True, False)]
        time.sleep(WARM_UP)
        before = {each: each.program.cpu_seconds() for pair in pairs.values() for each in pair}
        time.sleep(WINDOW)
        used = {each: (each.program.cpu_seconds() - then) * 15 / WINDOW for each, then in before.items()}
        for release, (ruled, plain) in pairs.items():
            raised = sum(row.startswith("cooling_alarm_active") for row in pages[release].rows)
            _check(ruled, plain, raised)
            figures.add("prometheus", release.name, rules=used[ruled] - used[plain], scrape=used[plain],
                        share=used[ruled] / used[plain] - 1, series=len(pages[release].rows), raised=raised)


if __name__ == "__main__":
    alone = Figures()
    measure(alone)
    for part in ("rules", "scrape"):
        print(f"{part}: {alone.text('prometheus', OURS.name, part, unit='s')} of CPU in each 15 s")
