"""What an exporter cannot report itself, under promtool. Expected times are worked out from the docs."""
import pytest
from rule_story import LONG_AGO, Story

OUTAGE = {0: 1, 60: 0, 600: 1}


@pytest.fixture
def story(tmp_path):
    return Story(tmp_path)


def test_the_heartbeat_always_fires(story):
    heartbeat = {"alertname": "CoolingHeartbeat", "alertstate": "firing", "severity": "none"}
    story.has('count_over_time(ALERTS{severity="none"}[1h])', (heartbeat, 31))


def test_an_exporter_is_known_by_its_series_whatever_its_job(story):
    exporter = story.exporter(job="anything", up=OUTAGE)
    exporter.bus().unit()
    story.exporter("node:9100", job="anything", up=OUTAGE)
    story.fires((exporter.alert("CoolingExporterDown", "critical"), 120, 750))


def test_an_exporter_that_never_answered_is_known_by_the_usual_job(story):
    story.fires((story.exporter(job="cooling", up=0).alert("CoolingExporterDown", "critical"), 60, None))


def test_an_exporter_stays_down_beyond_the_hold(story):
    story.set("hold_seconds", 60)
    exporter = story.exporter(up={0: 1, 60: 0})
    exporter.bus().unit()
    story.fires((exporter.alert("CoolingExporterDown", "critical"), 120, None))


def test_an_exporter_that_left_the_targets_is_absent(story):
    story.exporter("b:10160").bus().unit()
    exporter = story.exporter(up={0: 1, 60: None, 600: 1})
    exporter.bus().unit()
    story.fires((exporter.alert("CoolingExporterAbsent", "critical"), 150, 750))


def test_retiring_an_exporter_ends_its_absence_and_what_was_held_of_it(story):
    story.add("cooling:site:retired", {"job": "site", "instance": "a:10160"}, lambda time: 1 if time >= 600 else None)
    story.exporter("new:10160", up={0: None, 300: 1}).bus().unit()
    exporter = story.exporter(up={0: 1, 300: None})
    bus = exporter.bus()
    dead = bus.unit("crac-2", up=0).finding("unit_down") | {"alertname": "CoolingUnitDown"}
    story.fires((exporter.alert("CoolingExporterAbsent", "critical"), 390, 570),
                (dead, 0, 570), (bus.unit().alarm("smoke"), 0, 600))


def test_no_exporter_at_all_fires_until_one_appears(story):
    story.exporter(up={0: None, 600: 1}).bus().unit()
    story.fires(({"alertname": "CoolingNoExporter", "severity": "critical"}, 180, 570))


def test_a_brief_outage_and_two_restarts_raise_nothing(story):
    story.exporter(up={0: 1, 60: 0, 105: 1}, started={0: LONG_AGO, 105: 100, 300: 290}).bus().unit()
    story.fires()


def test_an_exporter_that_keeps_restarting_pages_until_it_has_run_for_a_quarter_of_an_hour(tmp_path):
    story = Story(tmp_path, length=2400)
    restarts = {0: LONG_AGO, **{time: time - 5 for time in (195, 435, 675, 915)}}
    exporter = story.exporter(started=restarts)
    exporter.bus().unit()
    story.exporter("node:9100", started=restarts, judges=False)
    story.fires((exporter.alert("CoolingExporterRestarting", "critical"), 690, 1800))


def test_an_older_exporter_gets_one_alert_until_it_is_upgraded(story):
    story.set("too_hot_celsius", 30)
    exporter = story.exporter(judges={0: False, 600: True}, up={0: 1, 300: 0, 330: 1}, room="A")
    exporter.bus().unit().temperature("return_air_temperature", {0: 40, 300: 20})
    story.exporter("node:9100", judges=False)
    story.fires((exporter.alert("CoolingExporterOutdated", "critical"), 0, 570))


def test_a_receiver_that_keeps_failing_pages_and_one_that_fails_for_a_minute_does_not(story):
    for integration, until in ("slack", 600), ("email", 120):
        labels = {"job": "am", "instance": "am:9093", "integration": integration}
        story.add("alertmanager_notifications_failed_total", {**labels, "reason": "other"},
                  lambda time: min(max(time, 60), until) // 15)
    failing = {"job": "am", "instance": "am:9093", "integration": "slack", "severity": "critical"}
    story.fires((failing | {"alertname": "CoolingDeliveryFailing"}, 390, 750), only="CoolingDelivery.*")
