"""A real Alertmanager on the shipped configuration, sped up, and a webhook that keeps what it is sent."""
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from rig import ROOT, Process, free_port, http

CONFIG = ROOT / "alerts" / "alertmanager" / "alertmanager.yml"
SPEED = 15


def sped_up(text):
    """Divides every wait in a file of rules or routes by SPEED, which keeps their order."""
    def divide(match):
        seconds = sum(int(count) * {"h": 3600, "m": 60, "s": 1}[unit]
                      for count, unit in re.findall(r"(\d+)([hms])", match[2]))
        return f"{match[1]}: {seconds * 1000 // SPEED}ms"
    return re.sub(r'\b(for|keep_firing_for|interval|group_wait|group_interval): "?(\w+)"?$', divide, text, flags=re.M)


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
    """`receivers` replaces that part of the configuration."""

    def __init__(self, folder, webhook, receivers=None):
        text = CONFIG.read_text().replace("127.0.0.1:5001", webhook.address)
        if receivers:
            text = text[:text.index("\nreceivers:")] + "\n" + receivers
        (folder / "alertmanager.yml").write_text(sped_up(text))
        (folder / "cooling.tmpl").write_text(CONFIG.with_name("cooling.tmpl").read_text())
        self.address = f"127.0.0.1:{free_port()}"
        self.webhook = webhook
        super().__init__(["prometheus-alertmanager", f"--config.file={folder}/alertmanager.yml",
                          f"--storage.path={folder}/alertmanager", f"--web.listen-address={self.address}",
                          "--cluster.listen-address="], folder / "alertmanager.log")
        self.wait_for_log("Listening on")

    def alerts(self):
        return http(f"http://{self.address}/api/v2/alerts").json

    def post(self, alerts):
        reply = http(f"http://{self.address}/api/v2/alerts", "POST", json.dumps(alerts),
                     {"Content-Type": "application/json"})
        assert reply.status == 200, reply.text


def start_alertmanager(rig):
    return rig.own(Alertmanager(rig.folder, rig.enter_context(Webhook())))
