"""The shipped Alertmanager configuration: routes, inhibition, and what each kind of receiver is sent."""
import email
import email.policy
import socketserver
import subprocess
import threading

import pytest
from paging import CONFIG, Alertmanager, Webhook, start_alertmanager
from rig import wait_for


@pytest.mark.parametrize("labels, receiver", [
    ("alertname=CoolingAlarm severity=critical room=A", "on-call"),
    ("alertname=CoolingUnitDown severity=critical", "on-call"),
    ("alertname=CoolingAlarm severity=warning", "team"),
    ("alertname=CoolingAlarm severity=info", "nobody"),
    ("alertname=CoolingHeartbeat severity=none", "heartbeat"),
    ("alertname=SomethingElse", "team")])
def test_each_severity_has_its_receiver(labels, receiver):
    subprocess.run(["amtool", "config", "routes", "test", f"--config.file={CONFIG}",
                    f"--verify.receivers={receiver}", *labels.split()], check=True)


@pytest.fixture(scope="module")
def inhibited(module_rig):
    """Says whether the last of some alerts is inhibited. Each call has a job of its own, so calls do not meet."""
    alertmanager = start_alertmanager(module_rig)
    jobs = iter(range(10_000))

    def judge(*alerts):
        job = str(next(jobs))
        # Alertmanager takes alerts in order, so once this pair has met, those before it have too.
        last = [outage(name, instance="last") for name in ("ExporterDown", "BusDown")]
        alertmanager.post([{"labels": {**labels, "job": job}} for labels in (*alerts, *last)])

        def is_inhibited(labels):
            status, = [alert["status"] for alert in alertmanager.alerts()
                       if alert["labels"] == {**labels, "job": job}]
            return bool(status["inhibitedBy"])
        wait_for(lambda: is_inhibited(last[1]))
        return is_inhibited(alerts[-1])
    return judge


def outage(name, **changes):
    labels = {"alertname": f"Cooling{name}", "severity": "critical", "instance": "a"}
    if not name.startswith("Exporter"):
        labels["bus"] = "hall"
    if name in ("UnitDown", "AlarmsUnreadable"):
        labels["device"] = "crac-1"
    return labels | changes


def alarm(point, severity, kind="specific", **changes):
    return {"alertname": "CoolingAlarm", "instance": "a", "device": "crac-1", "point": point, "severity": severity,
            "kind": kind, **changes}


CHAIN = ["ExporterDown", "BusDown", "BusSilent", "UnitDown", "AlarmsUnreadable"]
CAUSES = [(cause, effect) for at, cause in enumerate(CHAIN) for effect in CHAIN[at + 1:]]


@pytest.mark.parametrize("cause, effect", CAUSES + [("ExporterAbsent", effect) for effect in CHAIN[1:]])
def test_a_cause_inhibits_its_own_effects_only(inhibited, cause, effect):
    assert inhibited(outage(cause), outage(effect))
    assert not inhibited(outage(effect), outage(cause))
    assert not inhibited(outage(cause), outage(effect, instance="b"))
    if cause.startswith("Bus"):
        assert not inhibited(outage(cause), outage(effect, bus="other"))
    if cause == "UnitDown":
        assert not inhibited(outage(cause), outage(effect, device="crac-2"))


@pytest.mark.parametrize("channel", [{}, {"alarm_channel": "1"}], ids=["unit", "channel"])
@pytest.mark.parametrize("specific, summary, quiet", [
    ("critical", "critical", True), ("critical", "warning", True), ("warning", "warning", True),
    ("warning", "critical", False), ("info", "warning", False)])
def test_a_summary_is_quiet_beside_an_alarm_at_least_as_severe(inhibited, channel, specific, summary, quiet):
    assert inhibited(alarm("fan_fault_1", specific, **channel),
                     alarm("general_alarm", summary, "summary", **channel)) == quiet


@pytest.mark.parametrize("severity", ["critical", "warning"])
def test_a_summary_alerts_alone_or_beside_anothers_alarm(inhibited, severity):
    summary = alarm("general_alarm_1", "warning", "summary", alarm_channel="1")
    assert not inhibited(summary)
    assert not inhibited(alarm("other_summary_1", severity, "summary", alarm_channel="1"), summary)
    for other in {"alarm_channel": "2"}, {"device": "crac-2"}, {"instance": "b"}:
        assert not inhibited(alarm("pump_fault", severity, alarm_channel="1") | other, summary)


def test_a_units_summary_covers_its_channels(inhibited):
    assert inhibited(alarm("pump_fault_2", "warning", alarm_channel="2"), alarm("general_alarm", "warning", "summary"))


@pytest.mark.parametrize("kind", ["specific", "summary"])
@pytest.mark.parametrize("point", ["smoke", "water_leak", "water_leak_1", "stopped_by_fault_1"])
def test_nothing_inhibits_smoke_a_leak_or_a_fault_stop(inhibited, point, kind):
    channel = {"alarm_channel": "1"} if point.endswith("_1") else {}
    everything = [*map(outage, CHAIN), outage("ExporterAbsent"), alarm("pump_fault_1", "critical", **channel)]
    assert not inhibited(*everything, alarm(point, "critical", kind, **channel))


def test_each_room_gets_its_own_page_and_info_gets_none(rig):
    alertmanager = start_alertmanager(rig)
    webhook = alertmanager.webhook
    alertmanager.post([{"labels": labels} for labels in (
        alarm("clock_fault", "info", room="A"), alarm("smoke", "critical", room="A"),
        alarm("water_leak", "critical", room="A"), alarm("smoke", "critical", room="B"),
        alarm("filter_clogged", "warning", room="A"))])
    expected = {("/on-call", "A", "smoke", "water_leak"), ("/on-call", "B", "smoke"),
                ("/team", "A", "filter_clogged")}

    def latest_pages():
        latest = {(to, page["groupLabels"]["room"]): page["alerts"] for to, page in webhook.received}
        return {(*key, *sorted(alert["labels"]["point"] for alert in alerts)) for key, alerts in latest.items()}
    wait_for(lambda: latest_pages() == expected)


class MailHandler(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(lambda: self.rfile.readline() or b".\r\n", b".\r\n"))
                self.server.mail.append(email.message_from_bytes(text, policy=email.policy.default))
            self.wfile.write(b"221 bye\r\n" if line.startswith(b"QUIT") else b"250 ok\r\n")


@pytest.fixture
def mail_server():
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), MailHandler) as server:
        server.mail = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


NOTES = {"summary": 'crac-1 in room A: "Leak" {{ .X }} <b>\nBcc: x', "summary_zh": "机房 A 的 crac-1：漏水", "note": "",
         "check": "Look under it.", "check_zh": "查看底部。", "register": "40010 bit 7", "model": "Model 5",
         "dashboard_url": "http://grafana/d/x?a=1&b=2", "runbook_url": "http://wiki/#coolingalarm"}
TITLE = 'crac-1 in room A: "Leak" {{ .X }} <b> Bcc: x'
TEXT = f"""{NOTES["summary"]}
机房 A 的 crac-1：漏水

{NOTES["summary"]}
Since 开始时间: 2020-01-02 03:04:05 UTC
Check first: Look under it.
首先检查：查看底部。
Register 寄存器: 40010 bit 7 (Model 5)
Dashboard 仪表盘: http://grafana/d/x?a=1&b=2
Runbook 处理手册: http://wiki/#coolingalarm
"""


def test_the_example_receivers_deliver_readable_messages(rig, mail_server):
    webhook = rig.enter_context(Webhook())
    receivers = (CONFIG.parent / "examples" / "receivers.yml").read_text()
    for real, ours in {"https://events.pagerduty.com": f"http://{webhook.address}",
                       "https://qyapi.weixin.qq.com": f"http://{webhook.address}",
                       "https://watchdog.example.com": f"http://{webhook.address}",
                       "mail.example.com:587": f"127.0.0.1:{mail_server.server_address[1]}",
                       "require_tls: true": "require_tls: false"}.items():
        assert real in receivers
        receivers = receivers.replace(real, ours)
    assert "https:" not in receivers
    alerts = [{"labels": alarm("water_leak", severity, room="A"), "annotations": NOTES,
               "startsAt": "2020-01-02T03:04:05Z"} for severity in ("critical", "warning")]
    alertmanager = rig.own(Alertmanager(rig.folder, webhook, receivers))

    def wait_for_each(count):
        wait_for(lambda: min(map(len, (webhook.sent_to("/v2/enqueue"), webhook.sent_to("/cgi-bin/message"),
                                       mail_server.mail))) >= count)
    alertmanager.post(alerts)
    wait_for_each(1)
    alertmanager.post([alert | {"endsAt": "2020-01-02T04:00:00Z"} for alert in alerts])
    wait_for_each(2)

    pagerduty, wecom, mail = webhook.sent_to("/v2/enqueue"), webhook.sent_to("/cgi-bin/message"), mail_server.mail
    assert [event["event_action"] for event in pagerduty] == ["trigger", "resolve"]
    assert pagerduty[0]["payload"]["summary"] == "[CRITICAL] " + TITLE
    assert pagerduty[0]["payload"]["custom_details"]["firing"] == "[CRITICAL] " + TEXT
    assert pagerduty[0]["links"] == [{"href": NOTES["dashboard_url"], "text": "Dashboard"}]
    assert [message["text"]["content"] for message in wecom] == [
        "[CRITICAL] " + TEXT, f"[RESOLVED 已恢复] {NOTES['summary']}\n机房 A 的 crac-1：漏水\n"]
    assert [message["Subject"] for message in mail] == ["[WARNING] " + TITLE, "[RESOLVED] " + TITLE]
    assert mail[0].get_body().get_content().splitlines() == ("[WARNING] " + TEXT).splitlines()
