"""The demo stack's pager: a webhook on loopback that prints what Alertmanager sends it."""
import json
import sys
import time
from http.server import BaseHTTPRequestHandler, HTTPServer


def describe(status: str, notes: dict[str, str]) -> str:
    lines = [f"{status.upper()}: {notes.get('summary', '')}", notes.get("summary_zh", "")]
    if status == "firing":
        details = "spares", "note", "check", "check_zh", "register", "status_url"
        lines += [f"{key}: {notes[key]}" for key in details if notes.get(key)]
    return "\n    ".join(lines)


class Pager(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if message["receiver"] != "heartbeat":
            print(f"\n{time.strftime('%H:%M:%S')} to {message['receiver']}")
            for alert in message["alerts"]:
                print("  " + describe(alert["status"], alert["annotations"]), flush=True)
        self.send_response(200)
        self.end_headers()

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the access log off the terminal."""


if __name__ == "__main__":
    HTTPServer(("127.0.0.1", int(sys.argv[1])), Pager).serve_forever()
