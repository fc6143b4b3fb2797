"""Groups, rooms and the wall as the server sends them. stack/test_wall_browser.py has what needs a browser."""
import re

import pytest
from rig import wait_for
from test_status_page import COOLROW, FAST, cards, headline, wait_for_card, words


def groups(exporter, query=""):
    return list(map(words, re.findall(r'<section class="group .*?</section>', exporter.get("/" + query).text)))


def wait_for_group(exporter, text, query=""):
    return wait_for(lambda: [group for group in groups(exporter, query) if text in group], text)[0]


def tone(exporter, query=""):
    return re.search(r'class="verdict (\w+)"', exporter.get("/" + query).text)[1]


@pytest.fixture
def hall(rig):
    """Three running units and a spare in room A, of which two are needed, and a cabinet unit in room B."""
    simulator = rig.simulator({1: COOLROW, 2: COOLROW, 3: "crac-v2-single", 4: COOLROW, 5: "et2017"}, "--baud=115200")
    simulator("set 4 unit_state standby")
    exporter = rig.exporter(
        FAST + simulator.bus(keys='baud = 115200\nlabels = { room = "A" }', devices={5: 'labels = { room = "B" }'})
        + '[[group]]\nname = "<hall>"\ndevices = ["u1", "u2", "u3", "u4"]\nmin_running = 2\n')
    wait_for(lambda: headline(exporter) == "Nothing needs attention", "a calm verdict")
    return simulator, exporter


def test_the_page_leads_with_a_group_as_it_loses_its_units(hall):
    simulator, exporter = hall
    assert groups(exporter) == ["<hall> Enough running 3 of 4 running, 2 needed, 2 spare "
                                "u1 running u2 running u3 running u4 available"]
    assert "4 台中 3 台运行，需要 2 台，2 台备用" in groups(exporter, "?lang=zh")[0]
    page = exporter.get("/").text
    assert page.index('class="group ') < page.index('class="card ')
    simulator("trip 1")
    wait_for_group(exporter, "Enough running 2 of 4 running, 2 needed, 1 spare u1 out of service")
    simulator("trip 2")
    simulator("set 3 return_air_temperature 52")
    wait_for_group(exporter, "Too few running 1 of 4 running, 2 needed, 0 spare ; 1 can start")
    wait_for_card(exporter, "u3 Critical .* above 35 °C")
    page = exporter.get("/").text
    assert page.index('class="finding ') < page.index('class="group ')
    assert re.match("u1 Critical Stopped .* Critical Stopped by", cards(exporter)[0])
    for query in ("", "?q=u5", "?view=wall", "?view=wall&room=A"):
        assert headline(exporter, query).startswith("Too few running in <hall> · 3 of ")
        assert "Too few running" in groups(exporter, query)[0]
    simulator("start 4")
    wait_for_group(exporter, "No spare 2 of 4 running, 2 needed, 0 spare")


def test_units_that_are_merely_switched_off_leave_a_group_short_and_a_lost_bus_leaves_it_unknown(hall):
    simulator, exporter = hall
    simulator("stop 1")
    simulator("stop 2")
    wait_for(lambda: headline(exporter) == "Too few running in <hall>", "the shortage")
    assert (tone(exporter), tone(exporter, "?view=wall&room=B")) == ("critical", "good")
    simulator("unplug")
    wait_for_group(exporter, "Not known 0 of 4 running, 2 needed, 0 spare , 4 unseen")


def test_a_unit_that_stays_off_after_a_silence_needs_attention(hall):
    simulator, exporter = hall
    simulator("silence 5")
    wait_for_card(exporter, "u5 No reply")
    simulator("stop 5")
    simulator("resume 5")
    wait_for_card(exporter, "u5 Warning Stopped .*before it fell silent")
    assert (headline(exporter), tone(exporter)) == ("1 of 5 units needs attention", "warning")


def test_a_critical_unit_that_falls_silent_shows_both(hall):
    simulator, exporter = hall
    simulator("raise 1 water_leak")
    wait_for_card(exporter, "u1 Critical")
    simulator("silence 1")
    assert "°C" not in wait_for_card(exporter, "u1 Critical .*Water on the floor no answer")
    wait_for_card(exporter, "u1 Critical No reply Water on the floor", "?view=wall")


def test_a_room_has_only_its_own_units_and_groups(hall):
    _, exporter = hall
    for view in ("", "&view=wall"):
        assert [card[:2] for card in cards(exporter, "?room=A" + view)] == ["u1", "u2", "u3", "u4"]
        assert [card[:2] for card in cards(exporter, "?room=B" + view)] == ["u5"]
        assert groups(exporter, "?room=B" + view) == []
        reply = exporter.get("/?room=%3Cb%3E" + view)
        assert reply.status == 404 and "No unit is in this room <b>" in words(reply.text)


def test_a_room_is_a_link_and_its_own_links_stay_in_it(rig):
    simulator = rig.simulator({1: "et2017"})
    exporter = rig.exporter(simulator.bus(keys='labels.room = "A"')
                            + f'[[bus]]\nname = "dead"\nport = "{rig.folder}/none"\n'
                            'labels.room = "B"\n[[bus.device]]\nname = "far"\naddress = 1\nmap = "et2017"\n')
    wait_for_card(exporter, "far Bus down")
    assert 'href="?lang=en&amp;room=B"' in exporter.get("/").text
    page = exporter.get("/?room=A").text
    assert "dead" not in page and 'href="?lang=en&amp;device=u1&amp;room=A"' in page
    assert '<a href="?lang=en&amp;room=A">← Room A' in exporter.get("/?device=u1&room=A").text


def test_a_link_to_a_finding_shows_it_or_says_that_it_is_over(hall):
    simulator, exporter = hall
    link = "/?finding=alarm.u2.filter_clogged"
    assert "not true at present" in exporter.get(link).text
    simulator("raise 2 filter_clogged")
    simulator("raise 1 fan_fault")
    wait_for_card(exporter, "u1 Critical")
    wait_for_card(exporter, "u2 Warning")
    assert re.search(r'class="finding [^>]*', exporter.get(link).text)[0].count("asked") == 1


def test_the_demo_tells_its_story(rig):
    demo = rig.demo()
    trip, start, reset = re.findall(r"(?m)^  (\w+ crac-\d) ", demo.wait_for_log(r"(?s)Type these.*help lists")[0])

    def room_air():
        return demo.value("cooling_temperature_celsius", device="crac-2", point="return_air_temperature")

    wait_for_group(demo, "hall-a Enough running 2 of 3 running, 2 needed, 1 spare")
    demo.tell(trip)
    wait_for_group(demo, "hall-a Too few running 1 of 3 running")
    wait_for(lambda: room_air() > 25.5, "the room to warm")
    demo.tell(start)
    wait_for_group(demo, "hall-a No spare 2 of 3 running")
    warm = room_air()
    wait_for(lambda: room_air() < warm - 0.25, "the room to cool")
    demo.tell(reset)
    wait_for_group(demo, "hall-a Enough running 3 of 3 running, 2 needed, 1 spare")
