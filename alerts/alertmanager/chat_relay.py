"""Passes Alertmanager's messages on to the group robots of WeCom, DingTalk and Feishu. See docs/receivers.md."""
import argparse
import base64
import hmac
import json
import sys
import threading
import time
import tomllib
import urllib.parse
import urllib.request
from dataclasses import dataclass, field
from http.client import HTTPException
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LONGEST_REQUEST = 16 << 20
# Alertmanager gives a critical message 10 s.
TIMEOUT = 8
CUT = "\n… cut short 消息过长，已截断"
# WeCom limits the text, and the others the whole body, to 20,000 bytes. The rest of a body is under 500.
LONGEST_TEXT = {"wecom": 2048, "dingtalk": 19_500, "feishu": 19_500}
# DingTalk blocks a robot for 10 minutes once it has sent more.
MESSAGES_A_MINUTE = {"wecom": 20, "dingtalk": 20, "feishu": 100}
KEYS = {"service": str, "url": str, "secret": str, "mention_all": bool}


def encode(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False).encode(errors="replace")


def shortened(text: str, limit: int) -> str:
    """Its beginning, in at most `limit` bytes of JSON."""
    if len(encode(text)) <= limit:
        return text
    text = text[:limit]
    while (excess := len(encode(text + CUT)) - limit) > 0:
        text = text[:-max(excess // 6, 1)]  # no character takes more than six bytes
    return text + CUT


def signature(key: str, message: str) -> str:
    return base64.b64encode(hmac.digest(key.encode(), message.encode(), "sha256")).decode()


@dataclass
class Robot:
    service: str
    url: str
    secret: str = ""
    mention_all: bool = False
    sent: list[float] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def take_turn(self) -> float | None:
        """The time under which a message now counts against the rate, or None if there is no room for it."""
        with self.lock:
            now = time.monotonic()
            self.sent = [moment for moment in self.sent if moment >= now - 60 - TIMEOUT]
            if len(self.sent) >= MESSAGES_A_MINUTE[self.service]:
                return None
            self.sent.append(now)
            return now

    def give_back(self, turn: float) -> None:
        with self.lock:
            self.sent = [moment for moment in self.sent if moment != turn]

    def request(self, text: str) -> tuple[str, dict[str, object]]:
        # WeCom and Feishu would take a name in angle brackets for a mention.
        text = shortened(text.strip().replace("<", "＜"), LONGEST_TEXT[self.service])
        now = int(time.time())
        if self.service == "wecom":
            return self.url, {"msgtype": "text",
                              "text": {"content": text, "mentioned_list": ["@all"] * self.mention_all}}
        if self.service == "dingtalk":
            query = {"timestamp": now * 1000, "sign": signature(self.secret, f"{now * 1000}\n{self.secret}")}
            url = f"{self.url}&{urllib.parse.urlencode(query)}" if self.secret else self.url
            return url, {"msgtype": "text", "text": {"content": text}, "at": {"isAtAll": self.mention_all}}
        signed = {"timestamp": str(now), "sign": signature(f"{now}\n{self.secret}", "")} if self.secret else {}
        text += '\n<at user_id="all">所有人</at>' * self.mention_all
        return self.url, {"msg_type": "text", "content": {"text": text}, **signed}

    def send(self, text: str) -> tuple[int, str]:
        """The status and words for Alertmanager, which tries again after a 5xx."""
        if (turn := self.take_turn()) is None:
            return 503, f"held back: {self.service} takes {MESSAGES_A_MINUTE[self.service]} messages a minute"
        url, body = self.request(text)
        request = urllib.request.Request(url, encode(body), {"Content-Type": "application/json; charset=utf-8"})
        try:
            with urllib.request.urlopen(request, timeout=TIMEOUT) as reply:
                answer = json.loads(reply.read(1 << 16))
        except (OSError, HTTPException, ValueError) as error:
            # A message whose answer is merely late may have been shown. A timeout in connecting is a URLError.
            if not isinstance(error, TimeoutError):
                self.give_back(turn)
            return 502, f"no answer from {self.service}: {error}"
        # All three refuse a message with status 200, and say so only in the body.
        if isinstance(answer, dict) and answer.get("code" if self.service == "feishu" else "errcode") == 0:
            return 200, "ok"
        self.give_back(turn)
        return 502, f"{self.service} refused the message: {encode(answer).decode()}"


def load_robot(name: str, table: object) -> Robot:
    if not isinstance(table, dict):
        raise ValueError(f"{name} is not in a table; begin each robot with a line like [on-call]")
    for key, value in table.items():
        if key not in KEYS:
            raise ValueError(f"[{name}]: unknown key {key}; the keys are {', '.join(KEYS)}")
        if not isinstance(value, KEYS[key]):
            raise ValueError(f"[{name}]: {key} must be {'in quotes' if KEYS[key] is str else 'true or false'}")
    if table.get("service") not in LONGEST_TEXT:
        raise ValueError(f"[{name}]: service must be one of {', '.join(LONGEST_TEXT)}")
    url = table.get("url", "")
    if not url.startswith(("https://", "http://")) or not all("!" <= character <= "~" for character in url):
        raise ValueError(f"[{name}]: url must be the robot's webhook address, without spaces")
    if table["service"] == "wecom" and "secret" in table:
        raise ValueError(f"[{name}]: a WeCom robot has no secret; the key in its url is all that it checks")
    return Robot(**table)


class Relay(BaseHTTPRequestHandler):
    robots: dict[str, Robot] = {}
    timeout = 30

    def relay(self, name: str) -> tuple[int, str]:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or int(length) > LONGEST_REQUEST:
            return 413, f"a request must state its length, of at most {LONGEST_REQUEST} bytes"
        body = self.rfile.read(int(length))
        if name not in self.robots:
            return 404, f"no such robot; there are {', '.join(self.robots)}"
        try:
            text = "".join(part["text"] for part in json.loads(body)["attachments"])
        except (ValueError, LookupError, TypeError):
            return 400, "not a message from one of Alertmanager's slack_configs; see examples/chat.yml"
        return self.robots[name].send(text)

    def do_POST(self) -> None:
        name = urllib.parse.unquote(self.path[1:])
        status, words = self.relay(name)
        print(f"{name!r}: {words}", file=sys.stderr)
        self.send_response(status)
        self.send_header("Content-Type", "text/plain; charset=utf-8")
        self.end_headers()
        self.wfile.write(words.encode())

    def log_message(self, format: str, *args: object) -> None:
        """do_POST writes the log."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="the robots, as in examples/chat_relay.toml")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=10161, help="the port to listen on (default: %(default)s)")
    options = parser.parse_args()
    try:
        with open(options.file, encoding="utf-8-sig") as file:
            Relay.robots = {name: load_robot(name, table) for name, table in tomllib.loads(file.read()).items()}
        if not Relay.robots:
            raise ValueError("there is no robot in it")
    except UnicodeDecodeError:
        sys.exit(f"{options.file}: save it as UTF-8")
    except (OSError, ValueError) as error:
        sys.exit(f"{options.file}: {error}")
    try:
        server = ThreadingHTTPServer((options.host, options.port), Relay)
    except (OSError, OverflowError) as error:
        sys.exit(f"cannot listen on {options.host}:{options.port}: {error}")
    print(f"listening on {options.host}:{server.server_port}", file=sys.stderr)
    server.serve_forever()


if __name__ == "__main__":
    main()
