"""The shipped rules and routes, sped up, in a real Prometheus and Alertmanager, and a webhook that listens."""
import json
import os
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from rig import ROOT, Process, free_port, http, wait_for
from rule_story import RULES

CONFIG = ROOT / "alerts" / "alertmanager" / "alertmanager.yml"
SPEED = 15
# A key's value, a range, a subquery's step or an offset; and the seconds that a rule compares an age with.
DURATION = re.compile(
    r'((?:\b(?:for|interval|group_wait|group_interval): "?|\[|:(?=\w+\])|offset ))((?:\d+[hms])+)\b')
SECONDS = re.compile(r"(time\(\) - |\]\) > (?=\d0 and))(\d+)\b")


def sped_up(text, speed=SPEED):
    """Divides every wait in a file of rules or routes, which keeps their order."""
    def divide(match):
        seconds = sum(int(count) * {"h": 3600, "m": 60, "s": 1}[unit]
                      for count, unit in re.findall(r"(\d+)([hms])", match[2]))
        return f"{match[1]}{seconds * 1000 // speed}ms"
    return SECONDS.sub(lambda match: f"{match[1]}{int(match[2]) / speed}", DURATION.sub(divide, text))


def write_rules(folder, maps, settings=(), speed=SPEED, source=RULES):
    """Gives the pattern of the files. Each setting is (name, value, labels)."""
    folder.mkdir()
    for name in {*maps, *(path.stem for path in source.glob("*.rules.yml"))}:
        (folder / f"{name}.yml").write_text(sped_up((source / f"{name}.yml").read_text(), speed))
    (folder / "site.yml").write_text(json.dumps({"groups": [{"name": "site", "interval": "1s", "rules": [
        {"record": f"cooling:site:{name}", "expr": f"vector({value})", "labels": labels}
        for name, value, labels in settings]}]}))
    return f"{folder}/*.yml"


class Webhook(ThreadingHTTPServer):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.server.received.append((self.path, json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
            self.do_GET()

        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b'{"access_token": "token", "errcode": 0}')  # what WeCom answers

        def log_message(self, *_):
            pass

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.received = []
        self.address = f"127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def sent_to(self, path):
        return [body for to, body in self.received if to.startswith(path)]


class Alertmanager(Process):
    """`receivers` replaces that part of the configuration, and `whole` all of it. Its clock is Beijing's."""

    def __init__(self, folder, webhook, receivers=None, whole=None, speed=SPEED):
        text = whole or CONFIG.read_text()
        if receivers:
            text = text[:text.index("\nreceivers:")] + "\n" + receivers
        (folder / "alertmanager.yml").write_text(sped_up(text.replace("127.0.0.1:5001", webhook.address), speed))
        (folder / "cooling.tmpl").write_text(CONFIG.with_name("cooling.tmpl").read_text())
        self.address = f"127.0.0.1:{free_port()}"
        self.webhook = webhook
        super().__init__(["prometheus-alertmanager", f"--config.file={folder}/alertmanager.yml",
                          f"--storage.path={folder}/alertmanager", f"--web.listen-address={self.address}",
                          "--cluster.listen-address="], folder / "alertmanager.log",
                         env=os.environ | {"TZ": "Asia/Shanghai"})
        self.wait_for_log("Listening on")

    def alerts(self):
        return http(f"http://{self.address}/api/v2/alerts").json

    def post(self, alerts):
        reply = http(f"http://{self.address}/api/v2/alerts", "POST", json.dumps(alerts),
                     {"Content-Type": "application/json"})
        assert reply.status == 200, reply.text


def start_alertmanager(rig, **options):
    (folder := rig.base("alertmanager")).mkdir()
    return rig.own(Alertmanager(folder, rig.enter_context(Webhook()), **options))


def start_prometheus(rig, alertmanager, *exporters, maps, settings=(), source=RULES, job=None):
    """It scrapes every second, and has the rules of the fleet and of `maps`."""
    prometheus = rig.prometheus(
        *exporters, job=job, rule_files=[write_rules(rig.base("rules"), maps, settings, source=source)],
        alerting={"alertmanagers": [{"static_configs": [{"targets": [alertmanager.address]}]}]})
    # An alert that fires before Prometheus has found Alertmanager is not sent again for a minute.
    wait_for(lambda: http(prometheus.url + "/api/v1/alertmanagers").json["data"]["activeAlertmanagers"])
    wait_for(lambda: len(prometheus.query("up == 1")) == len(exporters), "the first scrapes")
    return prometheus
