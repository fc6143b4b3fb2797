"""Lists what the binary offers to a user who has one release's files. As a program, it records a new release."""
import base64
import json
import re
import shutil
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from rig import ROOT, TOKEN, Rig, quote, run, wait_for
from snmp_agents import simulated_bus

ROUTES = ["GET /", "GET /metrics", "GET /metrics?device=crac-1", "GET /-/healthy", "GET /-/ready", "POST /-/reload",
          "GET /api/v1/devices", "GET /api/v1/devices/crac-1", "GET /api/v1/devices/cabinet-1",
          "GET /api/v1/devices/none", "GET /metrics?device=none", "GET /metrics/groups", "GET /api/v1/groups",
          "GET /?view=wall", "GET /api/v1/findings", "GET /metrics/findings", "GET /api/v1/events",
          "GET /api/v1/events?format=csv", "GET /api/v1/history", "GET /api/v1/settings",
          "GET /api/v1/settings?format=csv", "GET /api/v1/report", "GET /?view=events", "GET /?view=report"]
DOCUMENTED_RECORDS = {"cooling:alarm:held", "cooling:too_hot:limit_celsius"}
PASSWORD = {"Authorization": "Basic " + base64.b64encode(b"prometheus:secret").decode()}
# The simulator's own choices, which a release does not promise.
UNSTEADY = {"clock"}
UNREAD = "cooling_device_unread_points"


def fields(value, path=""):
    """The paths of all keys in a JSON value."""
    if isinstance(value, list):
        for item in value:
            yield from fields(item, path + "[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from fields(item, f"{path}.{key}")


def tables(value):
    """Every dictionary within a YAML or JSON value."""
    if isinstance(value, dict):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from tables(item)


def succeed(*args):
    result = run(*args)
    assert result.returncode == 0, result.stderr
    return result.stdout


def flags():
    commands = re.findall(r"^  ([a-z-]+)  ", succeed("--help"), re.M)
    for command in [[], *([name] for name in commands)]:
        for line in re.findall(r"^ +(-\w,\s*--[\w.-]+|--[\w.-]+)", succeed(*command, "--help"), re.M):
            yield from (" ".join(["flag", *command, flag]) for flag in re.split(r",\s*", line))


def generated_names(output):
    succeed("generate", "--output", output)
    for path in sorted(filter(Path.is_file, output.rglob("*"))):
        yield f"file {path.relative_to(output)}"
    for path in (output / "alerts/prometheus").glob("*.yml"):
        for rule in tables(yaml.load(path.read_text(), yaml.CSafeLoader)):
            if "alert" in rule:
                yield f"alert {rule['alert']}"
            if rule.get("record") in DOCUMENTED_RECORDS:
                yield f"record {rule['record']}"
        yield from (f"setting {name}" for name in re.findall(r"cooling:site:\w+", path.read_text()))
    for path in (output / "dashboards").rglob("*.json"):
        dashboard = json.loads(path.read_text())
        yield f"dashboard {dashboard['uid']}"
        yield from (f"dashboard {dashboard['uid']} ${variable['name']}" for variable in dashboard["templating"]["list"])
    for path in (output / "alerts/zabbix").glob("*.yaml"):
        for table in tables(yaml.load(path.read_text(), yaml.CSafeLoader)):
            # An item keeps its history only if its UUID and its key stay together.
            names = [table[key] for key in ("uuid", "template", "key", "macro") if key in table]
            if "uuid" in table or "macro" in table:
                yield " ".join(["zabbix", path.stem, *names])


def series_names(metrics):
    for name, labels, _ in metrics.samples:
        # Which findings are still undecided depends on the moment.
        yield " ".join(["metric", name, *sorted(() if name == "cooling_finding_undecided" else labels)])


def point_names(rig, release):
    """Of each map that the release shipped, as today's maps of the same names serve them."""
    paths = sorted((release / "shipped-maps").glob("*.toml"))
    snmp = [path.stem for path in paths if 'protocol = "snmp"' in path.read_text()]
    modbus = dict(enumerate((path.stem for path in paths if path.stem not in snmp), 1))
    config = rig.simulator(modbus, "--baud=115200").bus(keys='baud = 115200\ninterval = "200ms"\ntimeout = "5s"')
    config += "".join(simulated_bus(rig, name) for name in snmp)
    maps = {f"u{address}": name for address, name in modbus.items()} | {name: name for name in snmp}
    exporter = rig.exporter(config)
    wait_for(lambda: exporter.get("/-/ready").status == 200 and not exporter.metrics().total(UNREAD), "every point")
    # A leak detector has no distance to give while it is dry.
    exporter.wait_until_read(*(device for device, name in maps.items() if "seahawk" not in name))
    for device, name in maps.items():
        for point in exporter.points(device).values():
            yield f"point {name} {point['name']} {point['kind']}"
            yield from (f"state {name} {point['name']} {state}" for state in point["states"] or ())
    metrics = exporter.metrics()
    yield from series_names(metrics)
    for family, labels, _ in metrics.samples:
        if "point" in labels and labels["point"] not in UNSTEADY:
            yield f"series {labels['map']} {labels['point']} {family}"


def captured_values(rig, folder):
    """What the site's own map makes of the stored capture."""
    simulator = rig.simulator({}, "--replay", folder / "unit.capture")
    read = ["read", "--port", simulator.port, "--baud=19200", "--timeout=5s", "--listen=10ms", "--json"]
    reading = json.loads(succeed(*read, "--map=site-unit", f"--maps.dir={folder / 'maps'}", "--verify"))
    yield from (f"json read {path}" for path in fields(reading))
    for point in reading["points"]:
        # A clock is printed with the host's time zone after it.
        yield f"captured {point['name']} {json.dumps(point['value'])[:20]}"
    yield from (f"json read --registers {path}" for path in fields(json.loads(succeed(*read, "--registers=0-3"))))


def make_certificate(folder):
    """Saves cert.pem and key.pem, and gives a client's context that trusts them."""
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                    "-subj", "/CN=exporter", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem",
                    "-out", "cert.pem"], cwd=folder, check=True, capture_output=True)
    return ssl.create_default_context(cafile=folder / "cert.pem")


class Site:
    """The release's configuration, maps, web configuration and audit log at work, in a copy of its folder."""

    def __init__(self, rig, folder):
        self.folder = folder
        maps = f"--maps.dir={folder / 'maps'}"
        gateway = rig.simulator({1: "iteaq-coolrow5000", 2: "site-cybercool", 3: "airsys-chiller"}, maps,
                                "--baud=38400", port="tcp://127.0.0.1:0")
        self.server = rig.simulator({1: "site-unit"}, maps, "--baud=19200", port="rtu+tcp://127.0.0.1:0")
        config = (folder / "site.toml").read_text().replace("tcp://gateway.invalid:502", gateway.port)
        for host in re.findall(r"snmp://[\w-]+\.invalid", config):
            config = config.replace(host, rig.simulator({1: "site-card"}, maps, port="snmp://127.0.0.1:0").port)
        rig.secret("noc.token", TOKEN + "\n")
        rig.secret("card.community", "public\n")
        rig.secret("card.password", "a long password\n")
        self.context = make_certificate(folder)
        self.exporter = rig.exporter(config.replace("rtu+tcp://server.invalid:4001", self.server.port), maps,
                                     f"--web.config.file={folder / 'web.yml'}", "--web.enable-lifecycle",
                                     f"--storage.path={folder / 'storage'}")
        get = self.exporter.get
        self.exporter.get = lambda path, **options: get(path, **{"headers": PASSWORD, **options}, context=self.context)
        self.exporter.wait_until_read("crac-1", "空调 2", "chiller-1", "own-1")
        wait_for(lambda: self.exporter.get("/-/ready").status == 200, "readiness")

    def writes(self):
        for device, point, value, query in [
                ("crac-1", "supply_air_temperature_setpoint", 21.5, ""), ("own-1", "temperature_setpoint", 34, ""),
                ("crac-1", "supply_air_temperature_setpoint", 21.5, ""), ("own-1", "power", False, "?dry_run=true"),
                ("crac-1", "supply_air_temperature_setpoint", 25, ""), ("crac-1", "power", False, ""),
                ("空调 2", "power", True, ""), ("chiller-1", "power_1", True, "")]:
            reply = self.exporter.put(device, point, value, query)
            outcome = f"{reply.status} {reply.json.get('result') or reply.json['error']}"
            frames = reply.json.get("frames") or ""
            yield f"write {quote(device)} {point} {json.dumps(value)}{query}: {outcome} {frames}"
            yield from (f"json write {outcome} {path}" for path in fields(reply.json))

    def suppressions(self):
        """Leaves a maintenance and a shelf in force, where the release's token may."""
        findings = self.exporter.get("/api/v1/findings").json["findings"]
        leak = next((finding["id"] for finding in findings if finding["point"] == "water_leak"), "none")
        body = json.dumps({"reason": "Service", "duration": "1h"})
        for name, path in [("maintenance", "/api/v1/devices/own-1/maintenance"),
                           ("shelf", f"/api/v1/findings/{leak}/shelf")]:
            for method in ("PUT", "DELETE", "PUT"):
                reply = self.exporter.get(path, method=method, body=body if method == "PUT" else None,
                                          headers={"Authorization": f"Bearer {TOKEN}"})
                yield f"route {method} {name}: {reply.status}"
                yield from (f"json {method} {name} {field}" for field in fields(reply.json))

    def names(self):
        stored = (self.folder / "audit.jsonl").read_bytes()
        yield from self.writes()
        log = (self.folder / "audit.jsonl").read_bytes()
        assert log.startswith(stored)
        for line in map(json.loads, filter(None, log[len(stored):].splitlines())):
            yield from (f"json audit {line['format']} {line['event']} {path}" for path in fields(line))
        self.server("raise 1 water_leak")
        self.exporter.wait_for_value(1, "cooling_finding", device="own-1", point="water_leak")
        yield from series_names(self.exporter.metrics())
        yield from self.suppressions()
        yield from series_names(self.exporter.metrics())
        yield f"route GET /metrics without a password: {self.exporter.get('/metrics', headers={}).status}"
        yield f"header X-Frame-Options {self.exporter.get('/').headers['X-Frame-Options']}"
        for route in ROUTES:
            method, path = route.split()
            reply = self.exporter.get(path, method=method)
            yield f"route {route}: {reply.status} {reply.headers.get_content_type()}"
            if reply.headers.get_content_type() == "application/json":
                yield from (f"json {route} {field}" for field in fields(reply.json))
        for device in self.exporter.get("/api/v1/devices").json["devices"]:
            name = quote(device["name"])
            yield f"device {name} " + json.dumps([device[key] for key in ("map", "bus", "address", "labels")])
            for point in self.exporter.points(device["name"]).values():
                if point["writable"]:
                    yield f"writable {name} {point['name']} {point['min']} {point['max']}"


def offered(rig, release):
    """Every line of promises.txt that today's binary keeps, and those that it adds. Also gives the running site."""
    shutil.copytree(release, rig.folder, dirs_exist_ok=True)
    site = Site(rig, rig.folder)
    lines = [*flags(), *generated_names(rig.folder / "generated"), *point_names(rig, release), *site.names(),
             *captured_values(rig, rig.folder)]
    return {line.strip() for line in lines}, site


def record(release, source):
    """`source` is the release's checkout."""
    for target, patterns in {"shipped-maps": ["maps/*.toml"], "prometheus": ["alerts/prometheus/*.yml"],
                             "zabbix": ["alerts/zabbix/exporter.template.yaml", "alerts/zabbix/iteaq-*"]}.items():
        (release / target).mkdir(exist_ok=True)
        for path in (path for pattern in patterns for path in source.glob(pattern)):
            if path.stem not in ("vocabulary", "synonyms"):
                shutil.copy(path, release / target)
    (release / "audit.jsonl").write_text("")
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        maps = f"--maps.dir={release / 'maps'}"
        simulator = rig.simulator({1: "site-unit"}, maps, "--baud=19200")
        succeed("read", "--port", simulator.port, "--baud=19200", "--map=site-unit", maps, "--verify", "--capture",
                release / "unit.capture")
        lines, site = offered(rig, release)
        (release / "promises.txt").write_text("".join(f"{line}\n" for line in sorted(lines)))
        (release / "metrics.txt").write_text(site.exporter.get("/metrics").text)
        shutil.copy(rig.folder / "audit.jsonl", release)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve(), Path(sys.argv[2]) if sys.argv[2:] else ROOT)
