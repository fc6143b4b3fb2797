"""The rules for units' alarms, under promtool. Expected times are worked out by hand from docs/alerting.md.

A map's rules see the fleet's memory one 15 s step late, and a raise lingers for 180 s.
"""
import pytest
from rule_story import LONG_AGO, Story, selector

ALARMS = "CoolingAlarm|CoolingAlarmWithoutRule"


@pytest.fixture
def story(tmp_path):
    return Story(tmp_path)


def test_a_healthy_site_raises_nothing(story):
    unit = story.exporter().bus(room="A").unit()
    unit.alarm("water_leak", 0, raised=0)
    unit.temperature("return_air_temperature", 24)
    story.fires()


def test_an_alarm_fires_at_once_and_resolves_when_it_reads_0(story):
    unit = story.exporter().bus(room="A").unit(row="3")
    story.fires((unit.alarm("water_leak", {0: 0, 60: 1, 600: 0}, raised={0: 0, 60: 1}), 60, 600))


@pytest.mark.parametrize("silent", ["unit", "bus", "exporter", "target"])
def test_an_alarm_holds_through_a_silence_until_it_reads_0(tmp_path, silent):
    story = Story(tmp_path, length=9000, step=60)
    up = {silent: {0: 1, 300: None if silent == "target" else 0, 8400: 1}}
    exporter = story.exporter(up=up.get("exporter", up.get("target", 1)))
    unit = exporter.bus(up=up.get("bus", 1), room="A").unit(up=up.get("unit", 1), row="3")
    story.fires((unit.alarm("smoke", {0: 0, 60: 1, 600: 0}, raised={0: 0, 60: 1}), 60, 8400), only=ALARMS)


def test_the_hold_ends_24_hours_after_the_alarm_was_last_read(tmp_path):
    story = Story(tmp_path, length=90000, step=300)
    unit = story.exporter().bus().unit(up={0: 1, 900: 0})
    story.fires((unit.alarm("smoke", 1, raised=1), 0, 600 + 86400), only=ALARMS)


def test_the_memory_outlasts_50_minutes_without_an_evaluation(tmp_path):
    story = Story(tmp_path, length=12000, step=3000)
    unit = story.exporter().bus().unit(up={0: 1, 6000: 0})
    unit.alarm("water_leak", 0, raised=2)
    smoke = unit.alarm("smoke", {0: 0, 3000: 1}, raised={0: 0, 3000: 1})
    held = {key: value for key, value in smoke.items() if key not in ("alertname", "kind")}
    story.run(promql_expr_test=[{"expr": "count_over_time(cooling:alarm:held[1d])", "eval_time": "12000s",
                                 "exp_samples": [{"labels": selector("", held), "value": 4}]}])


def test_a_site_sets_the_hold_and_the_linger(story):
    story.set("hold_seconds", 300)
    story.set("linger_seconds", 30)
    bus = story.exporter().bus()
    held = bus.unit(up={0: 1, 120: 0}).alarm("smoke", 1, raised=1)
    short = bus.unit("crac-2").alarm("smoke", 0, raised={0: 0, 60: 1})
    # The last 1 is scraped at 105 s and counts as seen for a minute.
    story.fires((held, 0, 165 + 300), (short, 75, 90), only=ALARMS)


def test_an_alarm_that_cleared_does_not_come_back_when_its_unit_dies(story):
    unit = story.exporter().bus().unit(up={0: 1, 420: 0})
    story.fires((unit.alarm("smoke", {0: 1, 300: 0}, raised=1), 0, 300), only=ALARMS)


@pytest.mark.parametrize("before", [0, 7])
def test_an_alarm_between_two_scrapes_fires_for_three_minutes(story, before):
    unit = story.exporter().bus().unit()
    story.fires((unit.alarm("water_leak", 0, raised={0: before, 300: before + 1}), 315, 480))


def test_an_alarm_that_killed_its_unit_before_a_scrape_is_held(story):
    unit = story.exporter().bus().unit(up={0: 1, 300: 0})
    story.fires((unit.alarm("smoke", 0, raised={0: 0, 300: 1}), 315, None), only=ALARMS)


def test_an_alarm_scraped_once_between_two_evaluations_is_held(tmp_path):
    story = Story(tmp_path, scrape=5)
    unit = story.exporter(up={0: 1, 310: 0}).bus().unit()
    story.fires((unit.alarm("smoke", {0: 0, 305: 1}, raised={0: 0, 305: 1}), 330, None), only=ALARMS)


def test_a_slow_scrape_changes_nothing(tmp_path):
    story = Story(tmp_path, scrape=120)
    unit = story.exporter().bus().unit(up={0: 1, 480: 0})
    story.fires((unit.alarm("smoke", 1, raised=1), 0, None),
                (unit.alarm("water_leak", 0, raised={0: 2, 240: 3}), 255, 420), only=ALARMS)


@pytest.mark.parametrize("away", [0, None], ids=["down", "no target"])
def test_an_alarm_during_two_hours_without_scrapes_fires_afterwards_and_old_ones_do_not(tmp_path, away):
    story = Story(tmp_path, length=9000, step=60)
    unit = story.exporter(up={0: 1, 300: away, 7500: 1}).bus().unit()
    unit.alarm("high_temperature", 0, raised=4)
    story.fires((unit.alarm("smoke", 0, raised={0: 0, 600: 1}), 7560, 7680),
                (unit.alarm("water_leak", 0, raised={0: 2, 600: 3}), 7560, 7680), only=ALARMS)


@pytest.mark.parametrize("up", [1, {0: 1, 270: 0, 300: 1}], ids=["between scrapes", "with a gap"])
def test_a_restart_invents_no_alarm(story, up):
    unit = story.exporter(up=up, started={0: LONG_AGO, 300: 290}).bus().unit()
    unit.alarm("water_leak", 0, raised={0: 3, 300: 0})
    unit.alarm("smoke", 0, raised=0)
    story.fires()


def test_a_restart_does_not_interrupt_an_alarm(story):
    exporter = story.exporter(up={0: 1, 270: 0, 300: 1}, started={0: LONG_AGO, 300: 290})
    unit = exporter.bus().unit(up={0: 1, 300: 0, 330: 1})
    story.fires((unit.alarm("smoke", 1, raised={0: 2, 300: 0, 330: 1}), 0, None))


@pytest.mark.parametrize("before", [0, 1, 3])
def test_a_short_alarm_just_after_a_restart_fires_whatever_the_count_was(story, before):
    unit = story.exporter(started={0: LONG_AGO, 300: 290}).bus().unit()
    story.fires((unit.alarm("water_leak", 0, raised={0: before, 300: 1}), 315, 480))


def test_a_short_alarm_after_a_restart_fires_without_process_metrics(story):
    unit = story.exporter(started=None).bus().unit()
    story.fires((unit.alarm("water_leak", 0, raised={0: 1, 120: 0, 300: 1}), 315, 480))


def test_the_first_scrape_counts_only_if_the_exporter_has_just_started(story):
    appears = {0: None, 120: 1}
    new = story.exporter("new:10160", up=appears, started=110).bus().unit().alarm("smoke", 0, raised=1)
    story.exporter("old:10160", up=appears).bus().unit().alarm("smoke", 0, raised=5)
    story.fires((new, 135, 300))


def test_removing_or_renaming_a_device_ends_its_hold(story):
    bus = story.exporter().bus()
    old = bus.unit("old", up={0: 1, 120: 0}, configured={0: 1, 600: 0}).alarm("smoke", 1, raised=1)
    bus.unit("new", up=0, configured={0: 0, 600: 1}).alarm("smoke", 0, raised=0)
    story.fires((old, 0, 600), only=ALARMS)


def test_new_site_labels_move_an_alarm_and_invent_none(story):
    bus = story.exporter().bus()
    before, after = bus.unit(configured={0: 1, 300: 0}, room="A"), bus.unit(configured={0: 0, 300: 1}, room="B")
    for unit in before, after:
        unit.alarm("water_leak", 0, raised=3)
    story.fires((before.alarm("smoke", 1, raised=1), 0, 360), (after.alarm("smoke", 1, raised=1), 300, None))


def test_a_namesake_on_another_exporter_neither_clears_nor_shares_an_alarm(story):
    here, there = story.exporter("a:10160").bus().unit(up={0: 1, 120: 0}), story.exporter("b:10160").bus().unit()
    there.alarm("smoke", 0, raised=0)
    here.alarm("water_leak", 0, raised=1)
    story.fires((here.alarm("smoke", 1, raised=1), 0, None),
                (there.alarm("water_leak", 0, raised={0: 0, 300: 1}), 315, 480), only=ALARMS)


def test_an_alarm_of_a_map_without_rules_still_fires_at_its_severity(story):
    unit = story.exporter().bus().unit(map_name="site-model")
    unit.alarm("door_open", {0: 0, 60: 1, 600: 0}, raised={0: 0, 60: 1}, severity="warning")
    story.fires((unit.register("door_open", alertname="CoolingAlarmWithoutRule", severity="warning"), 90, 585))
