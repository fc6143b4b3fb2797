"""Runs the program in grafana/, which checks dashboards and works out what they show with Grafana's own libraries."""
import fcntl
import json
import subprocess
import time
import urllib.parse
from pathlib import Path

from rig import ROOT, Process, wait_for

FOLDER = Path(__file__).resolve().parent / "grafana"
DASHBOARDS = ROOT / "dashboards"
WALL, BUS = DASHBOARDS / "fleet/wall.json", DASHBOARDS / "fleet/bus.json"
GREEN, BLUE, AMBER, RED, PURPLE, GREY = "#1F7A33", "#1F60C4", "#FFC933", "#C4162A", "#8F3BB8", "#464C54"
TEAL = "#0B6E75"
# The panels of the wall.
GROUPS, UNITS, LOST, CRITICAL, WARNINGS, TENDED, SHELVED, CLOCK, TILES, ALARMS = range(10)


def npm(*args):
    result = subprocess.run(["npm", *args], cwd=FOLDER, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr


def install():
    wanted = (FOLDER / "package-lock.json").read_bytes()
    installed = FOLDER / "node_modules/.installed-lock"
    # Test files run side by side.
    with open(FOLDER / "package.json") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not installed.exists() or installed.read_bytes() != wanted:
            # Debian's npm 9 cannot override a dependency that Grafana takes from git.
            npm("exec", "--yes", "npm@10.9.2", "--", "ci", "--include=dev")
            installed.write_bytes(wanted)
        npm("run", "build")
        # Another test's Node may be reading the program.
        (FOLDER / "node_modules/.cache/next.cjs").replace(FOLDER / "node_modules/.cache/main.cjs")


def words(text):
    return text.replace("\u00a0", " ").replace("\u2060", "")


class Screen:
    """What the panels of a dashboard would show."""

    def __init__(self, shown, end):
        self.end = end
        self.options = shown["options"]
        self.marks = sorted(map(tuple, shown["marks"]))
        self.all_panels = shown["panels"]
        self.panels = [panel for panel in self.all_panels if panel["type"] != "row"]
        self.headings = [panel["title"] for panel in self.all_panels if panel["type"] == "row"]

    def boxes(self, index):
        """(title, value, colour) of each box of a stat panel."""
        return [(words(item["name"]).strip(" "), words(item["cells"][0]["text"]), item["cells"][0]["colour"])
                for item in self.panels[index]["items"]]

    def named(self, name, title=None):
        """The texts of each row or series of this name, with None for a gap."""
        return [[cell and words(cell["text"]) for cell in item["cells"]]
                for panel in self.panels if title in (None, panel["title"])
                for item in panel["items"] if words(item["name"]) == name]

    def latest(self, name, title=None):
        return [texts[-1] for texts in self.named(name, title)]

    def link(self, index, box):
        """The UID and the variables of the dashboard that a box leads to."""
        url = urllib.parse.urlsplit(self.panels[index]["items"][box]["link"])
        variables = {name.removeprefix("var-"): value for name, value in urllib.parse.parse_qsl(url.query)}
        return url.path.removeprefix("/d/"), variables

    def empty_queries(self):
        """Those of graphs, timelines and tables, but for thresholds, which most points lack."""
        return [query["expr"] for panel in self.panels if panel["type"] != "stat" for query in panel["emptyQueries"]
                if "cooling_threshold_" not in query["expr"] and "cooling:too_hot" not in query["expr"]]


class Grafana(Process):
    def __init__(self, base):
        install()
        super().__init__(["node", "node_modules/.cache/main.cjs"], f"{base}.log", cwd=FOLDER, encoding="utf-8",
                         stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.exit_codes = (-15,)

    def ask(self, **request):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, self.log()
        reply = json.loads(line)
        assert "error" not in reply, reply["error"]
        return reply["result"]

    def problems(self, files):
        return self.ask(check=list(map(str, files)))

    def show(self, file, prometheus, end=None, span=20, step=2, **variables):
        end = end or int(time.time())
        session = {"prometheus": prometheus.url, "start": end - span, "end": end, "step": step, "variables": variables}
        return Screen(self.ask(show=str(file), session=session), end)

    def show_when(self, condition, file, prometheus, **options):
        """Waits for a screen that meets `condition`, twice: a scrape may land between the first one's queries."""
        def ready():
            if not condition(self.show(file, prometheus, **options)):
                return None
            screen = self.show(file, prometheus, **options)
            return condition(screen) and screen
        return wait_for(ready, f"a change in {file}", pause=0.5)
