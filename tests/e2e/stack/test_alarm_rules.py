"""The rules for units' alarms, under promtool. Expected times are worked out by hand from docs/alerting.md.

An alert ends 45 s after the exporter last served the alarm as active. A map's rules see the fleet's memory a step late.
"""
import pytest
from rule_story import DAY, LONG_AGO, Story

ALARMS = "CoolingAlarm|CoolingAlarmWithoutRule"


@pytest.fixture
def story(tmp_path):
    return Story(tmp_path)


def test_an_alarm_fires_at_once_and_resolves_when_it_reads_0(story):
    new, old = (story.exporter(name, judges=name == "new:1").bus(room="A").unit(row="3") for name in ("new:1", "old:1"))
    course = {0: 0, 60: 1, 600: 0}
    story.fires((new.alarm("water_leak", course), 60, 630), (old.alarm("water_leak", course), 90, 600))


@pytest.mark.parametrize("judges", [True, False], ids=["current", "version 0.1"])
def test_an_alarm_holds_through_each_kind_of_silence_until_it_reads_0(tmp_path, judges):
    story = Story(tmp_path, length=4800, step=60)
    spans = []
    for silent in "unit", "bus", "exporter", "target":
        up = {silent: {0: 1, 300: None if silent == "target" else 0, 4200: 1}}
        exporter = story.exporter(silent, up=up.get("exporter", up.get("target", 1)), judges=judges)
        unit = exporter.bus(up=up.get("bus", 1), room="A").unit(up=up.get("unit", 1), row="3")
        spans.append((unit.alarm("smoke", {0: 0, 60: 1, 600: 0}), 60 if judges else 120, 4200))
    story.fires(*spans, only=ALARMS)


def test_the_hold_ends_24_hours_after_the_alarm_was_last_read(tmp_path):
    story = Story(tmp_path, length=90000, step=600)
    silent = story.exporter().bus().unit(up={0: 1, 1200: 0})
    gone = story.exporter("b:1", up={0: 1, 1200: 0}).bus().unit()
    # So long a step hides the fleet's result from a rule that comes before it.
    story.groups += ["cooling-map-crac-v2-single"]
    story.fires(*((unit.alarm("smoke", 1), 0, DAY) for unit in (silent, gone)), only="CoolingAlarm")


def test_the_memory_outlasts_50_minutes_without_an_evaluation(tmp_path):
    story = Story(tmp_path, length=12000, step=3000)
    unit = story.exporter(up={0: 1, 6000: 0}).bus().unit()
    unit.alarm("water_leak", {0: 1, 3000: 0})
    unit.alarm("smoke", {0: 0, 3000: 1})
    story.has("count_over_time(cooling:alarm:held[1d])", (unit.register("smoke", severity="critical"), 4),
              (unit.register("water_leak", severity="critical"), 1))


def test_a_site_shortens_the_hold_and_the_linger(story):
    story.set("hold_seconds", 300)
    story.set("linger_seconds", 60)
    bus = story.exporter().bus()
    held = bus.unit(up={0: 1, 120: 0}).alarm("smoke", 1)
    short = bus.unit("crac-2").alarm("smoke", 0, raises=[60])
    # The last 1 is seen at 90 s.
    story.fires((held, 0, 90 + 300), (short, 60, 120), only=ALARMS)


def test_a_site_lengthens_the_hold_and_the_linger(tmp_path):
    story = Story(tmp_path, length=2 * DAY, step=1200)
    story.set("hold_seconds", 129600)
    story.set("linger_seconds", 3600)
    story.groups += ["cooling-map-crac-v2-single"]
    bus = story.exporter().bus()
    story.fires((bus.unit(up={0: 1, 2400: 0}).alarm("smoke", 1), 0, 129600),
                (bus.unit("crac-2").alarm("smoke", 0, raises=[1200]), 1200, 3600), only="CoolingAlarm")


def test_an_alarm_that_cleared_does_not_come_back_when_its_unit_or_exporter_dies(story):
    unit = story.exporter(up={0: 1, 600: 0}).bus().unit(up={0: 1, 420: 0})
    story.fires((unit.alarm("smoke", {0: 1, 300: 0}), 0, 330), only=ALARMS)


def test_an_alarm_between_two_scrapes_fires_for_three_minutes(story):
    story.fires((story.exporter().bus().unit().alarm("water_leak", 0, raises=[-5000, 295]), 300, 510))


def test_an_alarm_that_killed_its_unit_before_a_scrape_is_held_beyond_the_exporters_death(story):
    unit = story.exporter(up={0: 1, 600: 0}).bus().unit(up={0: 1, 300: 0})
    story.fires((unit.alarm("smoke", 0, raises=[295]), 300, None), only=ALARMS)


def test_an_alarm_scraped_once_before_the_exporter_died_is_held(tmp_path):
    story = Story(tmp_path, scrape=5)
    unit = story.exporter(up={0: 1, 310: 0}).bus().unit()
    story.fires((unit.alarm("smoke", {0: 0, 305: 1}), 330, None), only=ALARMS)


def test_a_slow_scrape_changes_nothing(tmp_path):
    story = Story(tmp_path, scrape=60)
    unit = story.exporter().bus().unit(up={0: 1, 480: 0})
    story.fires((unit.alarm("smoke", 1), 0, None), (unit.alarm("water_leak", 0, raises=[230]), 240, 420), only=ALARMS)


def test_a_raised_alarm_fires_between_slow_scrapes_without_the_recording_rules(tmp_path):
    story = Story(tmp_path, step=10, scrape=60)
    story.files, story.groups = story.files[1:], ["settings"]
    story.fires((story.exporter().bus().unit().alarm("smoke", 1), 0, None))


@pytest.mark.parametrize("away", [0, None], ids=["down", "no target"])
def test_an_alarm_during_two_hours_without_scrapes_fires_afterwards_and_old_ones_do_not(tmp_path, away):
    story = Story(tmp_path, length=8100, step=60)
    unit = story.exporter(up={0: 1, 300: away, 7500: 1}).bus().unit()
    unit.alarm("high_temperature", 0, raises=[-1000])
    story.fires((unit.alarm("smoke", 0, raises=[600]), 7560, 7680),
                (unit.alarm("water_leak", 0, raises=[-1000, 290]), 7560, 7680), only=ALARMS)


def test_a_restart_invents_no_alarm(story):
    for name, up in ("between scrapes", 1), ("with a gap", {0: 1, 270: 0, 300: 1}):
        unit = story.exporter(name, up=up, started={0: LONG_AGO, 300: 290}).bus().unit()
        unit.alarm("water_leak", 0, raises=[-1000])
        unit.alarm("smoke", 0)
    story.fires()


def test_a_restart_does_not_interrupt_an_alarm_even_of_a_unit_that_stays_silent(story):
    bus = story.exporter(up={0: 1, 270: 0, 300: 1}, started={0: LONG_AGO, 300: 290}).bus()
    story.fires((bus.unit(up={0: 1, 300: 0, 420: 1}).alarm("smoke", 1, raises=[0, 420]), 0, None),
                (bus.unit("crac-2", up={0: 1, 240: 0}).alarm("smoke", 1), 0, None), only=ALARMS)


def test_a_short_alarm_just_after_a_restart_fires(story):
    unit = story.exporter(started={0: LONG_AGO, 300: 290}).bus().unit()
    story.fires((unit.alarm("water_leak", 0, raises=[-1000, 295]), 300, 510))


def test_past_raises_count_at_the_first_scrape_only_if_the_exporter_has_just_started(story):
    appears = {0: None, 120: 1}
    unit = story.exporter("new:10160", up=appears, started=-200, site="north").bus().unit()
    new = unit.alarm("smoke", 0, raises=[-190])
    story.exporter("old:10160", up=appears).bus().unit().alarm("smoke", 0, raises=[-190])
    story.fires((new, 150, 300))


def test_removing_or_renaming_a_device_ends_its_hold(story):
    bus = story.exporter().bus()
    old = bus.unit("old", up={0: 1, 120: 0}, configured={0: 1, 600: 0}).alarm("smoke", 1)
    bus.unit("new", up=0, configured={0: 0, 600: 1}).alarm("smoke", 0)
    story.fires((old, 0, 630), only=ALARMS)


def test_new_site_labels_move_an_alarm_and_invent_none(story):
    bus = story.exporter().bus()
    before, after = bus.unit(configured={0: 1, 300: 0}, room="A"), bus.unit(configured={0: 0, 300: 1}, room="B")
    for unit in before, after:
        unit.alarm("water_leak", 0, raises=[-1000])
    story.fires((before.alarm("smoke", 1), 0, 300), (after.alarm("smoke", 1), 330, None))


def test_a_namesake_on_another_exporter_neither_clears_nor_shares_an_alarm(story):
    here, there = story.exporter("a:10160", up={0: 1, 120: 0}).bus().unit(), story.exporter("b:10160").bus().unit()
    there.alarm("smoke", 0)
    here.alarm("water_leak", 0)
    story.fires((here.alarm("smoke", 1), 0, None), (there.alarm("water_leak", 0, raises=[295]), 300, 510), only=ALARMS)


def test_a_summary_alarm_ends_no_later_than_the_alarm_that_inhibits_it(story):
    story.files[1] = story.files[1].with_name("airsys-chiller.yml")
    unit = story.exporter().bus().unit(map_name="airsys-chiller")
    fault = unit.alarm("pump_fault_1", {0: 1, 300: 0}) | {"alarm_channel": "1"}
    summary = unit.alarm("general_alarm_1", {0: 1, 300: 0}) | {"alarm_channel": "1", "kind": "summary"}
    story.fires((fault, 0, 330), (summary, 0, 300))


def test_an_alarm_that_returns_is_not_taken_for_one_without_a_rule(story):
    story.groups += ["cooling-map-crac-v2-single"]
    story.exporter().bus().unit().alarm("smoke", {0: 1, 300: 0, 390: 1})
    story.fires(only="CoolingAlarmWithoutRule")


def test_an_alarm_of_a_map_without_rules_still_fires_at_its_severity(story):
    spans = []
    for judges in True, False:
        unit = story.exporter(str(judges), judges=judges).bus().unit(map_name="site-model")
        unit.alarm("door_open", {0: 0, 60: 1, 600: 0}, severity="warning")
        spans.append((unit.register("door_open", alertname="CoolingAlarmWithoutRule", severity="warning"), 120, 570))
    story.fires(*spans)
