"""Measures what the shipped alert rules cost Prometheus for 1,000 units, an equal share of each map.

One alarm in 250 is raised and one in 20 has been. The page is static, so that no exporter competes for the CPU.
"""
import json
import re
import socket
import subprocess
import tempfile
import threading
import time
import urllib.request
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

RULES = Path(__file__).resolve().parents[2] / "alerts" / "prometheus"
REASONS = ["timeout", "crc", "malformed", "exception", "gateway", "link"]


def page() -> bytes:
    maps = [(path.stem, re.findall(r'point: "(\w+)"', path.read_text()))
            for path in sorted(RULES.glob("*.yml")) if path.name != "fleet.rules.yml"]
    lines = ["process_start_time_seconds 1700000000", *(f'cooling_bus_up{{bus="{bus}"}} 1' for bus in range(100))]
    alarms = 0
    for unit in range(1000):
        name, points = maps[unit % len(maps)]
        own = f'device="{unit}",map="{name}",room="{unit // 40}"'
        on_bus = f'{own},bus="{unit // 10}"'
        lines += [f"cooling_device_up{{{on_bus}}} 1", f'cooling_device_info{{{on_bus},map_equipment="room"}} 1',
                  f'cooling_device_unread_points{{{on_bus},kind="alarm"}} 0', f"cooling_requests_total{{{on_bus}}} 0",
                  f'cooling_temperature_celsius{{{own},point="return_air_temperature"}} 24',
                  *(f'cooling_request_errors_total{{{on_bus},reason="{reason}"}} 0' for reason in REASONS)]
        for point in points:
            alarms += 1
            labels = f'{own},point="{point}",severity="warning"'
            lines += [f"cooling_alarm{{{labels}}} {int(alarms % 250 == 0)}",
                      f"cooling_alarm_raised_total{{{labels}}} {int(alarms % 20 == 0)}"]
    print(f"{alarms} alarms, {len(lines)} series")
    return ("\n".join(lines) + "\n").encode()


class Page(BaseHTTPRequestHandler):
    body = page()

    def do_GET(self) -> None:
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.body)

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the access log off the terminal."""


def cpu_seconds(address: str) -> float:
    with urllib.request.urlopen(f"http://{address}/metrics") as reply:
        text = reply.read().decode()
    assert set(re.findall(r"^prometheus_rule_evaluation_failures_total.* (.+)$", text, re.MULTILINE)) == {"0"}
    return float(re.findall(r"^process_cpu_seconds_total (.+)$", text, re.MULTILINE)[0])


def main() -> None:
    server = HTTPServer(("127.0.0.1", 0), Page)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "prometheus.yml").write_text(json.dumps({
            "global": {"scrape_interval": "15s"}, "rule_files": [f"{RULES}/*.yml"],
            "scrape_configs": [{"job_name": "cooling",
                                "static_configs": [{"targets": [f"127.0.0.1:{server.server_port}"]}]}]}))
        with subprocess.Popen(["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data",
                               f"--web.listen-address={address}", "--log.level=error"], cwd=folder) as prometheus:
            try:
                time.sleep(45)
                before = cpu_seconds(address)
                time.sleep(120)
                used = cpu_seconds(address) - before
            finally:
                prometheus.terminate()
    print(f"{used / 8:.2f} s of CPU in each 15 s, the scrape included")


if __name__ == "__main__":
    main()
