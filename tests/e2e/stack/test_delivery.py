"""A page that cannot be delivered is noticed: the example's Prometheus configuration, and the shipped routes."""
import pytest
import yaml
from paging import CONFIG, start_alertmanager, write_rules
from rig import free_port, http, wait_for
from rule_story import RULES

WEBHOOK = "      - url: http://127.0.0.1:5001/on-call\n"
# Alertmanager tries for 10 s before it counts a failure, however short the routes' waits, and 3 minutes must hold one.
SPEED = 12


def start(rig, on_call):
    receivers = "receivers:" + CONFIG.read_text().split("\nreceivers:")[1]
    assert "    webhook_configs:\n" + WEBHOOK in receivers
    alertmanager = start_alertmanager(rig, receivers=receivers.replace("    webhook_configs:\n" + WEBHOOK, on_call))
    example = yaml.safe_load((RULES / "examples/prometheus.yml").read_text().replace("127.0.0.1:9093",
                                                                                     alertmanager.address))
    prometheus = rig.prometheus(
        alerting=example["alerting"], rule_files=[write_rules(rig.base("rules"), [], speed=SPEED)],
        scrape_configs=[job for job in example["scrape_configs"] if job["job_name"] != "cooling"],
        flags=["--rules.alert.resend-delay=1s"])
    wait_for(lambda: http(prometheus.url + "/api/v1/alertmanagers").json["data"]["activeAlertmanagers"])
    wait_for(lambda: alertmanager.webhook.sent_to("/heartbeat"), "the heartbeat")
    alertmanager.post([{"labels": {"alertname": "CoolingAlarm", "severity": "critical", "room": "A"}}])
    return alertmanager


@pytest.fixture(scope="module")
def dead(module_rig):
    """Both wait side by side."""
    return {"webhook": start(module_rig, f"    webhook_configs: [{{url: 'http://127.0.0.1:{free_port()}/'}}]\n"),
            "slack": start(module_rig, f"    slack_configs: [{{api_url: 'http://127.0.0.1:{free_port()}/robot'}}]\n")}


@pytest.mark.parametrize("integration", ["webhook", "slack"], ids=["receiver", "relay"])
def test_a_dead_receiver_is_told_to_the_team_and_stops_the_heartbeat(dead, integration):
    alertmanager = dead[integration]
    told = wait_for(lambda: alertmanager.webhook.sent_to("/team"), "the team's message", timeout=180, pause=0.5)
    alert, = told[0]["alerts"]
    assert alert["annotations"]["summary"] == (
        f"Alertmanager {alertmanager.address} cannot deliver by {integration}, so alerts may reach nobody")
    heartbeat, = (alert for alert in alertmanager.alerts() if alert["labels"]["alertname"] == "CoolingHeartbeat")
    assert heartbeat["status"]["inhibitedBy"] == [alert["fingerprint"]]
