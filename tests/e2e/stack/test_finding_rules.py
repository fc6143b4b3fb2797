"""The rules forward and hold findings, under promtool. Expected times are worked out by hand from docs/alerting.md.

A finding that ends at 600 s was last scraped at 585 s. An alarm's alert then lasts for 45 s, and any other for 20 s.
A map's rules see the hold a step late.
"""
import pytest
from kinds import KINDS
from rule_story import DAY, LONG_AGO, Story

FINDINGS = "Cooling([^E].*|E[^x].*)"
COURSE = {0: None, 30: "pending", 60: "firing", 600: None}
RESTART = {0: LONG_AGO, 300: 290}
AIR = "return_air_temperature"


@pytest.fixture(params=[True, False], ids=["all files", "no legacy file"])
def story(tmp_path, request):
    story = Story(tmp_path)
    if not request.param:
        story.without("legacy.rules")
    return story


def named(alert, labels):
    return labels | {"alertname": alert}


def every_kind(exporter, course):
    """The labels of an alert of each kind. Each has a unit, a bus or a group of its own."""
    for name, alert, subject in {kind.name: kind for kind in reversed(KINDS)}.values():
        about = {"device": lambda: exporter.bus(name, room="A").unit(name, row="3"), "exporter": lambda: exporter,
                 "bus": lambda: exporter.bus(name, room="A"), "group": lambda: exporter.group(name)}[subject]()
        if name == "alarm":
            yield about.alarm("smoke", course)
        elif name == "threshold":
            yield named(alert, about.finding(name, course, "warning", point=AIR, kind="above"))
        else:
            yield named(alert, about.finding(name, course)) | ({"kind": "alarm"} if name == "alarms_unreadable" else {})


def test_each_kind_of_finding_is_one_alert_while_it_fires(story):
    alerts = list(every_kind(story.exporter(), COURSE))
    assert len(alerts) >= 21
    story.fires(*((labels, 60, 630 if labels["finding"] == "alarm" else 600) for labels in alerts))


@pytest.mark.parametrize("away", [0, None], ids=["down", "no target"])
def test_each_kind_is_held_while_its_exporter_is_away_and_then_undecided(story, away):
    exporter = story.exporter(up={0: 1, 120: away, 420: 1}, started={0: LONG_AGO, 420: 410})
    alerts = list(every_kind(exporter, {0: "firing", 420: "undecided", 720: None}))
    story.fires(*((labels, 0, 720 if labels["finding"] == "alarm" else 690) for labels in alerts), only=FINDINGS)


def test_the_critical_heat_of_air_and_of_water_has_its_own_alert_and_other_thresholds_share_one(story):
    unit = story.exporter().bus().unit()
    hot = [unit.too_hot(point, "firing") for point in (AIR, "temperature", "control_temperature",
                                                       "supply_water_temperature_2")]
    others = [unit.finding("threshold", severity=severity, point=point, kind=kind) for point, severity, kind in [
        (AIR, "critical", "below"), ("return_air_humidity", "warning", "above"),
        ("supply_air_temperature_1", "critical", "above")]]
    story.fires(*((labels, 0, None) for labels in hot),
                *((named("CoolingThresholdExceeded", labels), 0, None) for labels in others))


def test_a_restart_holds_only_what_fired_and_only_while_that_is_undecided(story):
    bus = story.exporter(started=RESTART).bus()
    silent, read = bus.unit(), bus.unit("crac-2")
    silent.undecided("alarm", {0: None, 300: 1, 720: None})
    ended, smoke = silent.alarm("water_leak", {0: "firing", 120: None}), silent.alarm("smoke", {0: "firing", 300: None})
    cleared = read.alarm("water_leak", {0: "firing", 300: None})
    read.alarm("high_temperature", {0: None, 300: "undecided"})
    again = read.alarm("smoke", {0: "firing", 300: "undecided", 480: "firing"})
    story.fires((ended, 0, 150), (smoke, 0, 720), (cleared, 0, 330), (again, 0, None))


def test_a_restart_raises_no_warning_beside_the_critical_heat_that_is_held(story):
    unit = story.exporter(started=RESTART).bus().unit()
    hot = unit.too_hot(AIR, {0: "firing", 300: "undecided", 420: "firing"})
    unit.serve("cooling_finding", {0: None, 300: 1, 420: None},
               unit.labels | {"finding": "threshold", "severity": "warning", "point": AIR, "kind": "above"})
    story.fires((hot, 0, None))


def test_a_threshold_is_held_although_its_suppressed_warning_has_the_same_severity(tmp_path):
    story = Story(tmp_path, scrape=60)
    unit = story.exporter(up={0: 1, 300: 0}).bus().unit()
    hot = unit.too_hot(AIR, "firing")
    unit.serve("cooling_finding_info", 1, unit.labels | {"finding": "threshold", "severity": "critical", "point": AIR,
                                                         "kind": "above", "state": "suppressed"})
    story.fires((hot, 0, None), only=FINDINGS)


def test_a_finding_that_is_suppressed_resolves_even_while_its_unit_is_undecided(story):
    unit = story.exporter(started=RESTART).bus().unit()
    for name in "alarm", "unit_down":
        unit.undecided(name, {0: None, 300: 1})
    course = {0: "firing", 300: None, 600: "suppressed"}
    down = named("CoolingUnitDown", unit.finding("unit_down", course))
    story.fires((unit.alarm("smoke", course), 0, 600), (down, 0, 570))


def test_the_hold_ends_after_24_hours(tmp_path):
    story = Story(tmp_path, length=90000, step=600)
    story.groups += ["cooling-map-crac-v2-single"]
    gone = story.exporter(up={0: 1, 1200: 0}).bus().unit().alarm("smoke")
    undecided = story.exporter("b:1").bus().unit().alarm("smoke", {0: "firing", 1200: "undecided"})
    story.fires((gone, 0, DAY), (undecided, 0, DAY), only="CoolingAlarm")


def test_the_hold_outlasts_50_minutes_without_an_evaluation(tmp_path):
    story = Story(tmp_path, length=15000, step=3000)
    unit = story.exporter(up={0: 1, 9000: 0}).bus().unit()
    unit.alarm("water_leak", {0: None, 3000: "firing", 6000: None})
    unit.alarm("smoke", {0: None, 6000: "firing"})
    story.has("sum by (point) (count_over_time(cooling:finding:held[1d]))",
              ({"point": "smoke"}, 4), ({"point": "water_leak"}, 1))


def test_a_finding_that_ended_does_not_come_back_when_its_exporter_dies(story):
    unit = story.exporter(up={0: 1, 600: 0}).bus().unit()
    story.fires((unit.alarm("smoke", {0: "firing", 300: None}), 0, 330), only=FINDINGS)


def test_an_alarm_scraped_once_before_the_exporter_died_is_held(tmp_path):
    story = Story(tmp_path, step=15, scrape=5)
    unit = story.exporter(up={0: 1, 310: 0}).bus().unit()
    story.fires((unit.alarm("smoke", {0: None, 305: "firing"}), 315, None), only=FINDINGS)


def test_an_alarm_fires_between_slow_scrapes_without_the_recording_rules(tmp_path):
    story = Story(tmp_path, step=10, scrape=60)
    story.without("fleet.rules", "legacy.rules")
    story.fires((story.exporter().bus().unit().alarm("smoke"), 0, None))


def test_removing_a_device_ends_its_alert_and_new_labels_move_it(story):
    bus = story.exporter().bus()
    removed = bus.unit("old", configured={0: 1, 600: 0}).alarm("smoke")
    before, after = bus.unit(configured={0: 1, 300: 0}, room="A"), bus.unit(configured={0: 0, 300: 1}, room="B")
    story.fires((removed, 0, 630), (before.alarm("smoke"), 0, 270), (after.alarm("smoke"), 300, None))


def test_a_namesake_on_another_exporter_neither_clears_nor_shares_an_alarm(story):
    here, there = story.exporter("a:10160", up={0: 1, 120: 0}).bus().unit(), story.exporter("b:10160").bus().unit()
    story.fires((here.alarm("smoke"), 0, None), (there.alarm("smoke", {0: "firing", 300: None}), 0, 330), only=FINDINGS)


def test_an_alarm_without_a_rule_fires_at_once_unless_its_maps_file_was_left_out(story):
    bus = story.exporter().bus()
    own, newer, left_out = (
        bus.unit(name, name).alarm("door_open", COURSE, "warning") | {"alertname": "CoolingAlarmWithoutRule"}
        for name in ("site-model", "crac-v2-single", "et2017"))
    story.fires((own, 60, 630), (newer, 60, 630), (left_out, 120, 630))
