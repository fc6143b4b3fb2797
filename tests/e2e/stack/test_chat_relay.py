"""The recipes for group robots, against a stand-in that refuses what each service's documentation says it refuses."""
import base64
import json
import signal
import subprocess
import sys
import threading
import time
import urllib.parse
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from paging import CONFIG, start_alertmanager
from rig import Process, http, wait_for

RELAY = [sys.executable, "-B", CONFIG.with_name("chat_relay.py")]
EXAMPLES = CONFIG.parent / "examples"


def signed(key, message):
    """By OpenSSL, so that the relay's arithmetic is not checked against itself."""
    return base64.b64encode(subprocess.check_output(
        ["openssl", "dgst", "-sha256", "-binary", "-hmac", key], input=message.encode())).decode()


def wecom(query, body, size):
    text = body["text"]["content"]
    good = query == {"key": "YOUR-KEY"} and body["msgtype"] == "text" and len(text.encode()) <= 2048
    return text, {"errcode": 0 if good else 40058}


def dingtalk(query, body, size):
    secret = "SEC-YOUR-SECRET"
    good = (query["access_token"] == "YOUR-TOKEN" and abs(int(query["timestamp"]) / 1000 - time.time()) < 3600
            and query["sign"] == signed(secret, f"{query['timestamp']}\n{secret}") and body["msgtype"] == "text")
    return body["text"]["content"], {"errcode": 460101 if size > 20_000 else 0 if good else 310000}


def feishu(query, body, size):
    good = (abs(int(body["timestamp"]) - time.time()) < 3600 and body["msg_type"] == "text"
            and body["sign"] == signed(body["timestamp"] + "\nYOUR-SECRET", ""))
    return body["content"]["text"], {"code": 9499 if size > 20_000 else 0 if good else 19021}


class Services(ThreadingHTTPServer):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            url, raw = urllib.parse.urlsplit(self.path), self.rfile.read(int(self.headers["Content-Length"]))
            service = {"/cgi-bin/webhook/send": wecom, "/robot/send": dingtalk,
                       "/open-apis/bot/v2/hook/YOUR-HOOK": feishu}[url.path]
            text, answer = service(dict(urllib.parse.parse_qsl(url.query)), json.loads(raw), len(raw))
            if self.server.outage == "hangs up":
                return
            if self.server.outage == "is busy":
                answer = {"errcode": -1}
            if not any(answer.values()):
                self.server.shown[service].append((text, json.loads(raw)))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(answer).encode())

        def log_message(self, *_):
            pass

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.shown = {wecom: [], dingtalk: [], feishu: []}
        self.outage = None
        threading.Thread(target=self.serve_forever, daemon=True).start()


@pytest.fixture
def services():
    with Services() as server:
        yield server
        server.shutdown()


def start_relay(rig, services, change=("", "")):
    robots = (EXAMPLES / "chat_relay.toml").read_text().replace(*change)
    for host in "qyapi.weixin.qq.com", "oapi.dingtalk.com", "open.feishu.cn":
        robots = robots.replace(f"https://{host}", f"http://127.0.0.1:{services.server_port}")
    assert "https:" not in robots
    relay = rig.own(Process([*RELAY, rig.secret("robots.toml", robots), "--port=0"], rig.folder / "relay.log", env={}))
    relay.exit_codes = (-signal.SIGTERM,)
    relay.address = relay.wait_for_log(r"listening on (\S+)\n")[1]
    relay.post = lambda name, text: http(f"http://{relay.address}/{name}", "POST",
                                         json.dumps({"attachments": [{"text": text}]}))
    return relay


def test_each_robot_shows_an_alert_a_flood_and_a_recovery(rig, services):
    receivers = (EXAMPLES / "chat.yml").read_text().replace("127.0.0.1:10161", start_relay(rig, services).address)
    receivers = receivers.replace("https://watchdog.example.com", "http://127.0.0.1:5001")
    alertmanager = start_alertmanager(rig, receivers=receivers)

    def send(room, count, **more):
        alertmanager.post([{"labels": {"alertname": "A", "severity": severity, "room": room, "device": str(number)},
                            "annotations": {"summary": 'Leak "<@all>"', "summary_zh": "漏水" * 20, "contact": "李伟 555"},
                            "startsAt": "2020-01-02T03:04:05Z", **more}
                           for severity in ("critical", "warning") for number in range(count)])

    def shown(ending):
        return [wait_for(lambda: [text for text, _ in texts if text.endswith(ending)], ending)[0]
                for texts in services.shown.values()]

    def beginning(word, clock):
        return f'[{word}] Leak "＜@all>" ({clock} CST)\n{"漏水" * 20}\nContact 联系人: 李伟 555'
    words = ["CRITICAL", "CRITICAL", "WARNING"]
    send("A", 1)
    for text, word in zip(shown("2020-01-02 11:04:05 CST"), words):
        assert text.startswith(beginning(word, "11:04"))
    send("A", 1, endsAt="2020-01-02T04:00:00Z")
    assert shown("555") == [beginning("RESOLVED 已恢复", "12:00")] * 3
    send("B", 200)
    for text, word, limit in zip(shown("已截断"), words, (2048, 20_000, 20_000)):
        assert text.startswith(beginning(word, "11:04")) and len(text.encode()) > 0.9 * limit
    assert services.shown[wecom][0][1]["text"]["mentioned_list"] == ["@all"]
    assert services.shown[dingtalk][0][1]["at"] == {"isAtAll": True}


def test_a_refusal_is_a_failure_to_alertmanager_and_the_log_keeps_the_secrets(rig, services):
    relay = start_relay(rig, services, ("YOUR-SECRET", "OLD-SECRET"))
    for name, code in ("dingtalk-on-call", "310000"), ("feishu-team", "19021"):
        reply = relay.post(name, "Leak")
        assert reply.status == 502 and code in reply.text and code in relay.log()
    assert relay.post("other", "Leak").status == 404
    assert http(f"http://{relay.address}/wecom-on-call", "POST", '{"alerts": []}').status == 400
    services.shutdown()
    services.server_close()
    assert relay.post("wecom-on-call", "Leak").status == 502
    assert "SECRET" not in relay.log() and "YOUR-" not in relay.log()


def test_the_21st_message_of_a_minute_is_held_back(rig, services):
    relay = start_relay(rig, services)
    assert [relay.post("dingtalk-on-call", "Leak").status for _ in range(21)] == [200] * 20 + [503]
    assert relay.post("wecom-on-call", "Leak").status == 200


@pytest.mark.parametrize("outage", ["hangs up", "is busy"])
def test_after_an_outage_the_first_retry_goes_out(rig, services, outage):
    relay = start_relay(rig, services)
    services.outage = outage
    assert [relay.post("wecom-on-call", "Leak").status for _ in range(25)] == [502] * 25
    services.outage = None
    assert relay.post("wecom-on-call", "Leak").status == 200


@pytest.mark.parametrize("text, cause", [
    ("", "no robot"), ("[a]\nservice = 'slack'", "[a]: service must be one of wecom, dingtalk, feishu"),
    ("[a]\nservice = 'feishu'", "[a]: url must be"), ("[a]\ntoken = 'x'", "[a]: unknown key token"),
    ("[a]\nmention_all = 'yes'", "true or false"), ("[a]\nurl = http", "line 2"), ("url = 'x'", "not in a table"),
    ("[a]\nservice = 'wecom'\nurl = 'http://127.0.0.1/'\nsecret = 'x'", "no secret")])
def test_a_wrong_file_is_refused_with_its_cause(rig, text, cause):
    result = subprocess.run([*RELAY, rig.secret("robots.toml", text)], capture_output=True, text=True, timeout=60)
    assert result.returncode == 1 and "robots.toml: " in result.stderr and cause in result.stderr
