"""The shipped Alertmanager configuration: routes, inhibition, and what each kind of receiver is sent."""
import email
import email.policy
import json
import re
import socketserver
import subprocess
import threading
from pathlib import Path

import pytest
import yaml
from paging import CONFIG, Alertmanager, Webhook, start_alertmanager
from rig import ROOT, wait_for


@pytest.mark.parametrize("labels, receiver", [
    ("alertname=CoolingAlarm severity=critical room=A", "on-call"),
    ("alertname=CoolingUnitDown severity=critical", "on-call"),
    ("alertname=CoolingExporterDown severity=critical", "on-call"),
    ("alertname=CoolingDeliveryFailing severity=critical", "team,on-call"),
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


CHAIN = ["ExporterDown", "BusDown", "MasterStopped", "BusSilent", "UnitDown", "AlarmsUnreadable"]
CAUSES = [(cause, effect) for at, cause in enumerate(CHAIN) for effect in CHAIN[at + 1:]]


@pytest.mark.parametrize("cause, effect", CAUSES + [("ExporterAbsent", effect) for effect in CHAIN[1:]])
def test_a_cause_inhibits_its_own_effects_only(inhibited, cause, effect):
    assert inhibited(outage(cause), outage(effect))
    assert not inhibited(outage(effect), outage(cause))
    assert not inhibited(outage(cause), outage(effect, instance="b"))
    if cause.startswith(("Bus", "Master")):
        assert not inhibited(outage(cause), outage(effect, bus="other"))
    if cause == "UnitDown":
        assert not inhibited(outage(cause), outage(effect, device="crac-2"))


def test_the_graver_alert_about_a_group_or_a_reading_inhibits_the_other(inhibited):
    short, tight = ({"alertname": f"CoolingGroup{name}", "instance": "a", "group": "hall"}
                    for name in ("Short", "NoSpare"))
    assert inhibited(short, tight) and inhibited(outage("ExporterDown"), short)
    assert not inhibited(short | {"group": "other"}, tight) and not inhibited(tight, short)
    warm = alarm("return_air_temperature", "warning", "above", alertname="CoolingThresholdExceeded")
    for name in "CoolingAirTooHot", "CoolingThresholdExceeded":
        hot = warm | {"alertname": name, "severity": "critical"}
        assert inhibited(hot, warm)
        assert not inhibited(hot | {"point": "supply_air_temperature"}, warm) and not inhibited(warm, hot)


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


def test_an_alarms_rule_takes_over_from_the_alert_without_one(inhibited):
    without = alarm("smoke", "critical", alertname="CoolingAlarmWithoutRule")
    assert inhibited(alarm("smoke", "critical"), without)
    assert not inhibited(alarm("water_leak", "critical"), without)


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


def test_ten_exporters_that_are_lost_within_one_evaluation_give_one_message(rig):
    alertmanager = start_alertmanager(rig, speed=5)
    lost = [{"labels": outage("ExporterDown", instance=str(number), room=str(number))} for number in range(10)]
    alertmanager.post([*lost[:4], {"labels": alarm("filter_clogged", "warning")}])
    # The team's message takes 30 s, as the rules' next evaluation does.
    wait_for(lambda: alertmanager.webhook.sent_to("/team"), pause=0.01)
    alertmanager.post(lost[4:])
    assert [len(page["alerts"]) for page in wait_for(lambda: alertmanager.webhook.sent_to("/on-call"))] == [10]


def send_test_page(alertmanager):
    """By the command in the docs."""
    command, = re.findall(r"(?s)```sh\n(amtool alert add .*?)```", (ROOT / "docs/paging.md").read_text())
    assert command.count("127.0.0.1:9093") == 1
    subprocess.run(["sh", "-c", command.replace("127.0.0.1:9093", alertmanager.address)], check=True)
    wait_for(lambda: any(alert["labels"]["alertname"] == "CoolingTest" and alert["annotations"]["summary"][0] != '"'
                         for page in alertmanager.webhook.sent_to("/on-call") for alert in page["alerts"]))


def test_the_test_page_reaches_on_call(rig):
    send_test_page(start_alertmanager(rig))


def test_the_snippet_works_in_debians_stock_configuration(rig):
    stock, snippet, ours = (yaml.safe_load(path.read_text()) for path in (
        Path("/etc/prometheus/alertmanager.yml"), CONFIG.parent / "examples" / "merge.yml", CONFIG))
    (route,), (replacement, *added) = snippet["route"]["routes"], snippet["inhibit_rules"]
    assert json.dumps(route).replace("cooling-", "") == json.dumps({"matchers": route["matchers"], **ours["route"]})
    assert added == ours["inhibit_rules"]
    # Debian 13 spells its rule with matchers.
    same = {"equal": replacement["equal"]}
    assert stock["inhibit_rules"] in (
        [{key: value for key, value in replacement.items() if key != "target_matchers"}],
        [same | {f"{side}_matchers": ['severity="%s"' % replacement[side + "_match"]["severity"]]
                 for side in ("source", "target")}])
    alertmanager = start_alertmanager(rig, whole=yaml.safe_dump({
        "templates": snippet["templates"], "route": stock["route"] | {"routes": [route, *stock["route"]["routes"]]},
        "inhibit_rules": snippet["inhibit_rules"],
        # Without their addresses, the stock receivers send nothing.
        "receivers": [{"name": receiver["name"]} for receiver in stock["receivers"]] + snippet["receivers"]}))
    alertmanager.post([{"labels": labels} for labels in (
        alarm("smoke", "critical"), alarm("filter_clogged", "warning", device="crac-2"),
        {"alertname": "CoolingHeartbeat", "severity": "none"},
        {"alertname": "Disk", "severity": "critical"}, {"alertname": "Disk", "severity": "warning"})])
    wait_for(lambda: {to for to, _ in alertmanager.webhook.received} == {"/on-call", "/team", "/heartbeat"})
    send_test_page(alertmanager)
    assert [alert["labels"] for alert in alertmanager.alerts() if alert["status"]["inhibitedBy"]] == [
        {"alertname": "Disk", "severity": "warning"}]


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
         "contact": "Li Wei 李伟, 555 0100", "spares": "crac-3", "status_url": "https://hall/?finding=leak-1",
         "dashboard_url": "http://grafana/d/x?a=1&b=2", "runbook_url": "http://wiki/#coolingalarm"}
TITLE = 'crac-1 in room A: "Leak" {{ .X }} <b> Bcc: x'
TEXT = f"""{NOTES["summary"]} (11:04 CST)
机房 A 的 crac-1：漏水
Can start 可启动: crac-3
Contact 联系人: Li Wei 李伟, 555 0100

{NOTES["summary"]}
Since 开始时间: 2020-01-02 11:04:05 CST
Check first: Look under it.
首先检查：查看底部。
Register 寄存器: 40010 bit 7 (Model 5)
Status 状态页: https://hall/?finding=leak-1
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
    assert pagerduty[0]["payload"]["custom_details"]["firing"] == "* [CRITICAL] " + TEXT
    assert pagerduty[0]["links"] == [{"href": NOTES["status_url"], "text": "Status page"},
                                     {"href": NOTES["dashboard_url"], "text": "Dashboard"}]
    assert [message["text"]["content"] for message in wecom] == [
        "[CRITICAL] " + TEXT, f"[RESOLVED 已恢复] {NOTES['summary']} (12:00 CST)\n机房 A 的 crac-1：漏水\n"
        "Contact 联系人: Li Wei 李伟, 555 0100\n"]
    assert [message["Subject"] for message in mail] == ["[WARNING] " + TITLE, "[RESOLVED] " + TITLE]
    assert mail[0].get_body().get_content().splitlines() == ("[WARNING] " + TEXT).splitlines()

    own = {"dashboard_url": "http://localhost:3000/d/x", "runbook_url": "file:///usr/share/doc/alerting.md",
           "status_url": "http://127.0.0.1:10160/?finding=smoke-1"}
    alertmanager.post([{"labels": alarm("smoke", "critical", room="B"), "annotations": NOTES | own}])
    wait_for(lambda: len(webhook.sent_to("/v2/enqueue")) == len(webhook.sent_to("/cgi-bin/message")) == 3)
    for path in "/v2/enqueue", "/cgi-bin/message":
        assert "://" not in json.dumps(webhook.sent_to(path)[-1]), "a link that no phone can open"
