"""The programs that end-to-end tests run: the built binary in each of its roles, and a real Prometheus."""
import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = str(Path(os.environ.get("COOLING_EXPORTER", ROOT / "build/release/cooling_exporter")).resolve())
TOKEN = "0123456789abcdef-test-token"


def wait_for(condition, what="", timeout=60, pause=0.05):
    """Gives the first true result of `condition`. The deadline is generous: it only ends a test that has failed."""
    deadline = time.monotonic() + timeout
    while True:
        result = condition()
        if result:
            return result
        assert time.monotonic() < deadline, f"timed out waiting for {what or condition}"
        time.sleep(pause)


def free_port():
    """A port below the range that the kernel hands out, reserved among the tests of all parallel runs."""
    for port in range(20000 + os.getpid() % 10000, 32000):
        reservation = socket.socket(socket.AF_UNIX)
        try:
            reservation.bind(f"\0cooling-test-port-{port}")
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
        except OSError:
            reservation.close()
            continue
        _reservations.append(reservation)
        return port
    raise AssertionError("no free port")


_reservations = []


def run(*args, **options):
    """Runs the binary to its end."""
    options.setdefault("stdin", None if "input" in options else subprocess.DEVNULL)
    options.setdefault("timeout", 120)
    result = subprocess.run([BINARY, *map(str, args)], capture_output=True, text=True, **options)
    assert_no_sanitizer_report(result.stderr)
    return result


def assert_no_sanitizer_report(text):
    assert "Sanitizer" not in text and "runtime error:" not in text, text


class Reply:
    def __init__(self, response):
        self.status, self.headers, self.body = response.status, response.headers, response.read()

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)


def http(url, method="GET", body=None, headers=None, context=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context))
    data = body.encode() if isinstance(body, str) else body
    try:
        with opener.open(urllib.request.Request(url, data, headers or {}, method=method), timeout=120) as response:
            return Reply(response)
    except urllib.error.HTTPError as error:
        with error:
            return Reply(error)


def answers(url):
    try:
        return http(url).status == 200
    except OSError:
        return False


class Metrics:
    """A parsed /metrics page."""

    def __init__(self, text):
        self.samples = []
        for name, labels, value in re.findall(r"^(\w+)(?:\{(.*)\})? (\S+)$", text, re.M):
            pairs = re.findall(r'(\w+)="((?:[^"\\]|\\.)*)"', labels)
            self.samples.append((name, {key: json.loads(f'"{raw}"', strict=False) for key, raw in pairs}, float(value)))

    def find(self, family, **labels):
        return [(own, value) for name, own, value in self.samples if name == family and labels.items() <= own.items()]

    def value(self, family, **labels):
        """The value of the one matching series, or None."""
        found = self.find(family, **labels)
        assert len(found) <= 1, found
        return found[0][1] if found else None

    def total(self, family, **labels):
        return sum(value for _, value in self.find(family, **labels))


class Process:
    """A program with its standard error in a file. `stop` ends it and checks that it ended well."""

    def __init__(self, command, log_file, **options):
        self.log_file = Path(log_file)
        with open(self.log_file, "ab") as log:
            options.setdefault("stdin", subprocess.DEVNULL)
            options.setdefault("stdout", log)
            self.process = subprocess.Popen(list(map(str, command)), stderr=log, text=True, **options)
        self.exit_codes = (0,)

    def log(self):
        return self.log_file.read_text(errors="replace")

    def wait_for_log(self, pattern):
        def logged():
            ended = self.process.poll() is not None
            found = re.search(pattern, self.log())
            assert found or not ended, self.log()
            return found
        return wait_for(logged, f"{pattern} in {self.log_file}")

    def kill(self):
        self.exit_codes = (-signal.SIGKILL,)
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            code = self.process.wait(30)
        finally:
            self.process.kill()
            for stream in filter(None, (self.process.stdin, self.process.stdout)):
                stream.close()
        assert_no_sanitizer_report(self.log())
        assert code in self.exit_codes, f"exit code {code}\n{self.log()}"


class Simulator(Process):
    """`simulate`. Call it with a command to get the answer."""

    def __init__(self, base, units, *flags, port=None):
        self.units = units
        self.request_log = Path(f"{base}.requests")
        command = [BINARY, "simulate", "--port", port or f"{base}.tty", "--log", self.request_log, "--steady", *flags]
        command += [f"--unit={address}={name}" for address, name in units.items()]
        super().__init__(command, f"{base}.log", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.port = self.process.stdout.readline().strip()
        assert self.port, self.log()

    def __call__(self, command):
        print(command, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline().strip()
        assert answer and not answer.startswith("error"), answer
        return answer

    def stats(self, unit=""):
        return {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", self(f"stats {unit}"))}

    def requests(self):
        """The frames heard so far, in hexadecimal."""
        return re.findall(r"^\S+ (.*)\n", self.request_log.read_text(), re.M)

    def writes(self):
        function = 7 if self.port.startswith("tcp:") else 1
        return [frame for frame in self.requests() if int(frame.split()[function], 16) >= 5]

    def bus(self, name="a", keys="", devices=None):
        """A [[bus]] of all its units, named u1, u2… by address. `devices` gives more keys by address."""
        text = f'[[bus]]\nname = "{name}"\nport = "{self.port}"\n{keys}\n'
        for address, map_name in self.units.items():
            text += f'[[bus.device]]\nname = "u{address}"\naddress = {address}\nmap = "{map_name}"\n'
            text += (devices or {}).get(address, "") + "\n"
        return text


class Exporter(Process):
    """The daemon, or with `demo` as its first argument the demo."""

    def __init__(self, base, *args, listen="127.0.0.1:0", **options):
        super().__init__([BINARY, *args, f"--web.listen-address={listen}"], f"{base}.log", **options)
        self.url = self.wait_for_log(r"listening on (https?://[^\s\"]+)")[1]
        self.address = self.url.split("//")[1]

    def get(self, path, **options):
        return http(self.url + path, **options)

    def metrics(self, query=""):
        reply = self.get("/metrics" + query)
        assert reply.status == 200, reply.text
        return Metrics(reply.text)

    def value(self, family, **labels):
        return self.metrics().value(family, **labels)

    def wait_for_value(self, wanted, family, **labels):
        """`wanted` is None for a series that is to be absent."""
        wait_for(lambda: self.value(family, **labels) == wanted, f"{family}{labels} to be {wanted}")

    def points(self, device):
        return {point["name"]: point for point in self.get(f"/api/v1/devices/{quote(device)}").json["points"]}

    def wait_until_read(self, *devices):
        """Waits until each device, or every one, has the value of each readable point but a clock's."""
        for device in devices or [device["name"] for device in self.get("/api/v1/devices").json["devices"]]:
            wait_for(lambda: all(point["value"] is not None or point["kind"] in ("command", "clock")
                                 for point in self.points(device).values()), f"every point of {device}")

    def put(self, device, point, value=None, query="", token=TOKEN, body=None, **options):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return self.get(f"/api/v1/devices/{quote(device)}/points/{point}{query}", method="PUT", headers=headers,
                        body=json.dumps({"value": value}) if body is None else body, **options)

    def reload(self, config=None):
        """Sends SIGHUP, after saving `config` if it is given, and says whether the reload succeeded."""
        def outcomes():
            return re.findall(r'msg"?[=:]"(reloaded|the reload failed)', self.log())
        if config is not None:
            self.config_file.write_text(config)
        before = len(outcomes())
        self.process.send_signal(signal.SIGHUP)
        return wait_for(lambda: outcomes()[before:], "the reload")[0] == "reloaded"


def quote(name):
    return urllib.parse.quote(name, safe="")


class Prometheus(Process):
    """A real Prometheus. `config` is its configuration as a dictionary."""

    def __init__(self, base, config, *flags):
        Path(f"{base}.yml").write_text(json.dumps(config))
        self.url = f"http://127.0.0.1:{free_port()}"
        super().__init__(["prometheus", f"--config.file={base}.yml", f"--storage.tsdb.path={base}.data",
                          f"--web.listen-address={self.url[7:]}", *flags], f"{base}.log")
        self.wait_for_log("Server is ready")

    def api(self, path, **parameters):
        reply = http(f"{self.url}/api/v1/{path}", "POST", urllib.parse.urlencode(parameters))
        assert reply.status == 200, f"{parameters}: {reply.text}"
        return reply.json["data"]

    def query(self, expression):
        """The (labels, value) pairs of an instant query."""
        return [(row["metric"], float(row["value"][1])) for row in self.api("query", query=expression)["result"]]


class Rig(contextlib.ExitStack):
    """Starts programs in one folder, and stops them in reverse order at its end."""

    def __init__(self, folder):
        super().__init__()
        self.folder = Path(folder)
        self.count = 0

    def base(self, role):
        self.count += 1
        return self.folder / f"{role}-{self.count}"

    def own(self, process):
        self.callback(process.stop)
        return process

    def simulator(self, units, *flags, port=None):
        """`units` maps addresses to map names."""
        return self.own(Simulator(self.base("simulator"), units, *flags, port=port))

    def exporter(self, config, *flags, **options):
        base = self.base("exporter")
        config_file = Path(f"{base}.toml")
        config_file.write_bytes(config.encode() if isinstance(config, str) else config)
        exporter = self.own(Exporter(base, f"--config.file={config_file}", *flags, **options))
        exporter.config_file = config_file
        return exporter

    def demo(self, *flags, **options):
        """Its `tell` gives the demo's simulator a command."""
        base = self.base("demo")
        demo = self.own(Exporter(base, "demo", f"--control={base}.control", *flags, **options))
        demo.tell = lambda command: Path(f"{base}.control").write_text(command + "\n")
        return demo

    def prometheus(self, *exporters, job=None, flags=(), **config):
        """Scrapes the exporters every second as the job "cooling". `job` and `config` add keys."""
        scrape = {"job_name": "cooling", "static_configs": [{"targets": [e.address for e in exporters]}], **(job or {})}
        whole = {"global": {"scrape_interval": "1s", "evaluation_interval": "1s"}, "scrape_configs": [scrape], **config}
        return self.own(Prometheus(self.base("prometheus"), whole, *flags))

    def writes(self, keys="", token=TOKEN):
        """A [writes] table with one token, logging to audit.jsonl."""
        self.secret("noc.token", token + "\n")
        return f'[writes]\naudit_log = "audit.jsonl"\n{keys}\n[[writes.token]]\nname = "noc"\nfile = "noc.token"\n'

    def secret(self, name, content):
        path = self.folder / name
        path.write_text(content)
        path.chmod(0o600)
        return path

    def maps(self, **texts):
        """Saves site maps, and gives the flag that names their folder."""
        (self.folder / "maps").mkdir(exist_ok=True)
        for name, text in texts.items():
            (self.folder / "maps" / f"{name}.toml").write_text(text)
        return f"--maps.dir={self.folder / 'maps'}"
