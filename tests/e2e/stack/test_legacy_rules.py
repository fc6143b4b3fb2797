"""The settings and recorded series of earlier releases, under promtool. Expected times are worked out from the docs.

The hold sees a finding that legacy.rules.yml adds a step late, and a map's rules another step later.
"""
import pytest
from rule_story import DAY, LONG_AGO, Story

AIR, WATER = "return_air_temperature", "supply_water_temperature_2"
FINDINGS = "Cooling([^E].*|E[^x].*)"
DEFAULTS = {"hold_seconds": DAY, "linger_seconds": 180, "bus_error_ratio": 0.05, "bus_idle_bytes_per_second": 5}


@pytest.fixture
def story(tmp_path):
    return Story(tmp_path)


@pytest.fixture
def hour(tmp_path):
    return Story(tmp_path, length=3600, step=60)


def test_a_channel_whose_threshold_is_switched_off_does_not_page(story):
    chiller = story.exporter().bus().unit(equipment="chiller")
    for point, limit in ("supply_water_temperature_1", 28), (WATER, None):
        chiller.too_hot(point, None, limit)
        chiller.temperature(point, 20 if limit else 40)
    story.fires()
    story.has("sum by (point) (cooling:too_hot)", ({"point": "supply_water_temperature_1"}, 0))


def test_the_narrowest_of_a_sites_limits_wins_over_all_others_and_over_the_exporter(story):
    story.set("too_hot_celsius", 31, map_equipment="room")
    story.set("too_hot_celsius", 21, map_equipment="chiller")
    story.set("too_hot_celsius", 32, instance="b:10160")
    story.set("too_hot_celsius", 33, room="A")
    story.set("too_hot_celsius", 43, room="B", map_equipment="cabinet")
    story.set("too_hot_celsius", 36, device="named")
    story.set("too_hot_celsius", 37, device="named", room="B")
    story.set("too_hot_celsius", 38, device="named", instance="b:10160")
    story.set("too_hot_celsius", 10, instance="a:10160", room="A")
    buses = {name: story.exporter(f"{name}:10160").bus() for name in "abc"}
    spans = []
    for exporter, name, room, equipment, limit in [
            ("a", "plain", None, "room", 31), ("b", "plain", None, "room", 32), ("b", "in-a", "A", "room", 33),
            ("a", "chiller", "A", "chiller", 21), ("a", "cabinet-b", "B", "cabinet", 43),
            ("a", "named", "A", "room", 36), ("c", "named", "B", "room", 37), ("b", "named", "B", "room", 38)]:
        unit = buses[exporter].unit(name, equipment=equipment, **({"room": room} if room else {}))
        point = WATER if equipment == "chiller" else AIR
        unit.temperature(point, {0: limit, 300: limit + 0.1})
        spans.append((unit.too_hot(point, {0: "pending", 120: "firing"} if limit > 35 else None), 450, None))
    cabinet = buses["a"].unit("cabinet-a", equipment="cabinet", room="A")
    cabinet.temperature(AIR, 46)
    story.fires(*spans, (cabinet.too_hot(AIR, {0: "pending", 120: "firing"}, 45), 120, None))


def test_a_sites_limit_holds_through_a_silence_and_a_dead_exporter_until_it_reads_cool(story):
    story.set("too_hot_celsius", 30)
    silence, spans = {0: 1, 300: 0, 600: 1}, []
    for name, up in ("unit", 1), ("exporter", silence):
        unit = story.exporter(name, up=up).bus(room="A").unit(up=silence)
        unit.temperature(AIR, {0: 24, 60: 31, 660: 24})
        spans.append((unit.too_hot(AIR, None), 210, 780))
    story.fires(*spans, only=FINDINGS)


def test_a_higher_limit_overrules_the_exporter_through_its_death_and_return(story):
    story.set("too_hot_celsius", 40)
    unit = story.exporter(up={0: 1, 300: 0, 600: 1}).bus().unit()
    unit.temperature(AIR, 37)
    unit.too_hot(AIR, {0: "pending", 120: "firing"})
    story.fires(only=FINDINGS)


def test_maintenance_quiets_a_sites_limit_for_water_and_not_for_air(story):
    story.set("too_hot_celsius", 20, device="crac-1")
    alerts = []
    for point, equipment in (AIR, "room"), (WATER, "chiller"):
        unit = story.exporter(equipment).bus().unit(equipment=equipment)
        unit.temperature(point, {0: 20, 60: 25})
        unit.serve("cooling_device_maintenance", {0: None, 600: 1})
        alerts.append(unit.too_hot(point, None))
    story.fires((alerts[0], 210, None), (alerts[1], 210, 600))


def test_the_recorded_series_keep_their_labels_and_values(story):
    story.length = 120
    story.set("too_hot_celsius", 30, room="A")
    exporter = story.exporter()
    bus = exporter.bus(room="A")
    limited, own = bus.unit("set"), bus.unit("own", equipment="cabinet")
    for unit in limited, own:
        unit.too_hot(AIR, None, 47)
        unit.temperature(AIR, 31)
    own.status("running", 1)
    own.alarm("smoke", raised=0)
    smoke, info = own.register("smoke", severity="critical"), {**limited.labels, "map_equipment": "room"}
    for series, samples in {
            "cooling:alarm:held": [(smoke, 1)],
            "cooling:too_hot": [(limited.register(AIR), 1), (own.register(AIR), 0)],
            "cooling:too_hot:narrow_celsius": [(info, 30)], "cooling:too_hot:site_celsius": [(info, 30)],
            "cooling:too_hot:limit_celsius": [(info, 30), ({**own.labels, "map_equipment": "cabinet"}, 47)],
            "cooling:seen_at": [(labels, 120) for labels in (
                smoke, limited.register(AIR), own.register("running"), exporter.labels)]}.items():
        story.has(f"{series} + 0", *samples)


def test_settings_at_their_defaults_leave_all_to_the_exporter(story):
    for name, value in DEFAULTS.items():
        story.set(name, value)
    bus = story.exporter().bus()
    noisy = bus.finding("bus_noisy", severity="warning") | {"alertname": "CoolingBusNoisy"}
    brief = bus.unit().alarm("smoke", {0: None, 60: "ending", 90: None}, raised=55)
    story.fires((noisy, 0, None), (brief, 60, 120))


def test_a_site_shortens_the_hold_and_the_linger(story):
    story.set("hold_seconds", 300)
    story.set("linger_seconds", 60)
    bus = story.exporter().bus()
    held = bus.unit(up={0: 1, 120: 0}).alarm("smoke", raised=0)
    short = bus.unit("crac-2").alarm("smoke", {0: None, 60: "ending", 240: None}, raised=60)
    raised = bus.unit("crac-3").alarm("smoke", raised=0)
    gone = story.exporter("b:1", up={0: 1, 120: 0}).bus().unit().alarm("smoke", raised=0)
    # The last 1 is seen at 90 s, and of the exporter that died, at 120 s.
    story.fires((held, 0, 90 + 300), (short, 60, 120), (raised, 0, None), (gone, 0, 120 + 300), only=FINDINGS)


def test_a_site_lengthens_the_hold_and_the_linger_but_not_past_a_shelf(tmp_path):
    story = Story(tmp_path, length=91200, step=240)
    story.without("crac-v2-single")
    story.set("hold_seconds", 90000)
    story.set("linger_seconds", 1200)
    bus = story.exporter().bus()
    silent = bus.unit("a", "own", up={0: 1, 480: 0}).alarm("smoke", {0: "firing", DAY: None}, raised=0)
    brief = bus.unit("b", "own").alarm("smoke", {0: None, 240: "ending", 480: None}, raised=240)
    shelved = bus.unit("c", "own", up={0: 1, 480: 0}).alarm("smoke", {0: "firing", 2400: "suppressed"}, raised=0)
    # The last 1 is seen at 240 s.
    story.fires(*((labels | {"alertname": "CoolingAlarmWithoutRule"}, first, last) for labels, first, last in [
        (silent, 0, 240 + 90000), (brief, 240, 240 + 1200), (shelved, 0, 2160)]))


@pytest.mark.parametrize("away", [0, None], ids=["down", "no target"])
def test_an_alarm_during_two_hours_without_scrapes_fires_afterwards_and_old_ones_do_not(tmp_path, away):
    story = Story(tmp_path, length=8100, step=60)
    story.without("crac-v2-single")
    unit = story.exporter(up={0: 1, 300: away, 7500: 1}).bus().unit(map_name="own")
    unit.alarm("high_temperature", None, raised=-1000)
    unit.alarm("water_leak", {0: None, 7500: "suppressed", 7560: None}, raised=600)
    missed = unit.alarm("smoke", None, raised=600) | {"alertname": "CoolingAlarmWithoutRule"}
    story.fires((missed, 7560, 7680), only=FINDINGS)


def test_a_unit_that_stays_off_warns_if_an_exporter_without_storage_lost_power_too(story):
    power_cut = {"up": {0: 1, 60: 0, 360: 1}, "started": {0: LONG_AGO, 360: 350}}
    stopped = {0: 1, 360: 0, 750: 1}
    bus = story.exporter(**power_cut).bus()
    unit = bus.unit("chiller")
    unit.status("running_1", stopped)
    unit.status("running_2", 0)
    bus.unit("slow to start").status("running", {0: 1, 360: 0, 450: 1})
    bus.unit("switched off later").status("running", {0: 1, 480: 0})
    remembers = story.exporter("storage", **power_cut)
    remembers.serve("cooling_storage_up", 1)
    remembers.bus().unit().status("running", stopped)
    story.exporter("only the network", up=power_cut["up"]).bus().unit().status("running", stopped)
    alert = unit.alert("CoolingStoppedAfterSilence", "warning", finding="stopped_after_silence", point="running_1")
    story.fires((alert, 510, 750), only=FINDINGS)


def counting(per_minute, start):
    return lambda time: per_minute * max(time - start, 0) // 60


def test_a_site_sets_what_is_noisy(hour):
    hour.set("bus_error_ratio", 0.03)
    hour.set("bus_idle_bytes_per_second", 200)
    hum = hour.exporter("b:1").bus()
    hum.serve("cooling_bus_idle_bytes_total", counting(6000, 0))
    hum.finding("bus_noisy", {0: "pending", 900: "firing"}, "warning")
    bus = hour.exporter().bus()
    unit = bus.unit()
    unit.serve("cooling_requests_total", counting(100, 0))
    unit.serve("cooling_request_errors_total", counting(4, 600), {**unit.labels, "reason": "timeout"})
    hour.fires((bus.alert("CoolingBusNoisy", "warning", finding="bus_noisy"), 1800, None))
