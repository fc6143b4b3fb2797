"""The wall in Chromium. With WALL_PICTURES=FOLDER it also saves a picture of each screen there."""
import os
import re
import signal

import pytest
from browser import LOST
from rig import ROOT, wait_for
from snmp_agents import SNMP_MAPS, simulated_bus

MAPS = [path.stem for path in sorted((ROOT / "maps").glob("*.toml")) if path.stem not in ["vocabulary", *SNMP_MAPS]]
COOLROW = "iteaq-coolrow5000"
ROOMS = {"A": 5, "B": 24, "C": 60}
SCREENS = [(1366, 768), (1920, 1080), (3840, 2160)]

# What is wrong with the layout, as a list of sentences. It measures each line of text, wherever it stands.
FLAWS = """
const flaws = [], root = document.documentElement, lines = [];
if (root.scrollWidth > innerWidth || root.scrollHeight > innerHeight) flaws.push('it scrolls');
if (document.querySelector('.tiles').offsetHeight < 0.6 * innerHeight) flaws.push('the tiles do not fill the screen');
const walker = document.createTreeWalker(document.querySelector('main'), NodeFilter.SHOW_TEXT);
while (walker.nextNode()) {
  const node = walker.currentNode, text = node.data.trim(), range = document.createRange();
  range.selectNodeContents(node);
  const size = parseFloat(getComputedStyle(node.parentElement).fontSize);
  for (const whole of text ? range.getClientRects() : []) {
    // A font's own box is taller than its letters.
    const middle = (whole.top + whole.bottom) / 2;
    const line = { text, left: whole.left + 1, right: whole.right - 1,
                   top: middle - size * 0.4, bottom: middle + size * 0.4 };
    for (let outer = node.parentElement; outer; outer = outer.parentElement) {
      const box = outer.getBoundingClientRect();
      if (getComputedStyle(outer).overflow != 'visible'
          && (line.left < box.left || line.right > box.right || line.top < box.top || line.bottom > box.bottom))
        flaws.push(`"${text}" is cut`);
    }
    const other = lines.find(o => o.left < line.right && line.left < o.right
                                  && o.top < line.bottom && line.top < o.bottom);
    if (other) flaws.push(`"${text}" overlaps "${other.text}"`);
    lines.push(line);
    if (size < innerHeight / 75 && !node.parentElement.closest('small, dt')) flaws.push(`"${text}" is too small`);
  }
  if (/\\d\\.\\d{4}|\\d{3}\\.\\d{2}|\\d{4}\\.\\d/.test(text)) flaws.push(`"${text}" has too many digits`);
}
return [...new Set(flaws)]"""


@pytest.fixture(scope="module")
def site(module_rig):
    """Every shipped map, long names, and five units in trouble in each room, most of them in several ways."""
    config, groups = 'interval = "5s"\ntimeout = "2s"\n', ""
    for room, size in ROOMS.items():
        maps = [COOLROW, COOLROW, "airsys-chiller", "airsys-cybercool", "et2017", "eastron-sdm630", COOLROW] + MAPS * 5
        cards = SNMP_MAPS if room == "C" else []
        simulator = module_rig.simulator(dict(enumerate(maps[:size - len(cards)], 1)), "--baud=115200")
        commands = ["trip 1", "raise 1 expansion_valve_communication_fault", "raise 1 filter_clogged", "raise 1 smoke",
                    "silence 2", "set 3 supply_water_temperature_2 24", "set 4 return_air_humidity 88",
                    "raw 5 return_air_temperature 0x7FFF"]
        for command in commands + (["set 6 active_power 5684.2393", "stop 7"] if size > 5 else []):
            simulator(command)
        text = simulator.bus(room, f'baud = 115200\nlabels = {{ room = "{room}" }}')
        text = text.replace('"u3"', f'"二楼机房精密空调-{room}3"').replace('"u4"', f'"north-hall-crac-{room}4"')
        config += text.replace('name = "u', f'name = "crac-{room}')
        config += "".join(simulated_bus(module_rig, name, f'labels = {{ room = "{room}" }}') for name in cards)
        for n, members in enumerate(([1, 2, 7], [1, 7], [2, 7], [5, 7]) if size > 5 else ([1, 2, 5],)):
            groups += f'[[group]]\nname = "cold-aisle-{room}{n}"\ndevices = {[f"crac-{room}{m}" for m in members]}\n'
            groups += f"min_running = {min(2, len(members) - n % 2)}\n"
    exporter = module_rig.exporter(config + groups)
    wait_for(lambda: "15 of 89 units need" in exporter.get("/").text and "Not read yet" not in exporter.get("/").text
             and exporter.get("/?view=wall&room=B").text.count("88.0"), "every trouble", pause=1, timeout=120)
    return exporter


def show(page, url, screen=SCREENS[0]):
    page.emulate("setDeviceMetricsOverride", width=screen[0], height=screen[1], deviceScaleFactor=1, mobile=False)
    page.driver.get(url)


def turns(page, url, screen):
    """Shows each page that the wall turns to."""
    show(page, f"{url}&page=1", screen)
    yield 1
    for turn in range(2, max(map(int, re.findall(r"/ (\d+)", page.text("footer"))), default=1) + 1):
        show(page, f"{url}&page={turn}", screen)
        yield turn


def keep_picture(page, name):
    if folder := os.environ.get("WALL_PICTURES"):
        page.driver.save_screenshot(f"{folder}/{name}.png")


def names(page, selector=".tile"):
    return page.run("return [...document.querySelectorAll(arguments[0] + ' h2')].map(h => h.textContent)", selector)


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("screen", SCREENS, ids=str)
def test_it_fills_one_screen_with_large_whole_text(site, page, screen, language):
    for room in [*ROOMS, ""]:
        for turn in turns(page, f"{site.url}/?view=wall&lang={language}&room={room}", screen):
            keep_picture(page, f"{room or 'all'}-{language}-{screen[1]}-{turn}")
            assert page.run(FLAWS) == [], (room, turn)
            assert len(names(page)) == ROOMS[room] if room in ("A", "B") else 30 < len(names(page)) <= 40
            smoke = {"en": "Smoke detected", "zh": "烟感告警"}[language]
            assert smoke in page.text(".finding") and smoke in page.text(".tile.critical")
            assert room == "A" or {"en": "can start", "zh": "台可启动"}[language] in page.text(".groups")
    assert page.driver.get_log("browser") == []


def test_the_check_of_the_layout_finds_text_that_does_not_fit(site, page):
    show(page, f"{site.url}/?view=wall&room=B")
    flaws = page.run("document.querySelector('.tile dd').textContent = '5684.2393'.repeat(9);" + FLAWS)
    assert {"is cut", "has too many digits"} <= {flaw.split('" ')[1] for flaw in flaws}


def test_a_tile_shows_the_reading_that_its_words_are_about_and_every_finding_has_its_turn(site, page):
    listed = set()
    for turn in range(1, 9):
        show(page, f"{site.url}/?view=wall&room=B&lang=en&page={turn}")
        listed.update(page.run("return [...document.querySelectorAll('.finding')].map(f => f.textContent)"))
        assert "Smoke detected" in page.text(".finding")
    findings = site.get("/api/v1/findings").json["findings"]
    for title in [one["title"]["en"] for one in findings if one["room"] == "B" and one["state"] == "firing"]:
        assert any(title in text for text in listed), title
    assert "88.0 %" in page.text(".tile:nth-child(4)") and "5684 W" in page.text(".tile:nth-child(6)")


def test_each_tone_has_a_shape_of_its_own(site, page):
    show(page, f"{site.url}/?view=wall&room=B")
    signs = [page.run("return getComputedStyle(document.querySelector(arguments[0]), '::before').content",
                      f".tile.{tone} .condition") for tone in ("critical", "down", "warning", "idle", "good")]
    assert len(set(signs) - {"none"}) == 5


def test_pages_turn_by_themselves_with_the_grave_units_on_each(site, page):
    show(page, f"{site.url}/?view=wall&room=C")
    seen, sizes = set(), set()

    def all_were_shown():
        assert len(names(page, ".tile:is(.critical, .down, .warning)")) == 5
        seen.update(names(page))
        sizes.add(page.run("return document.querySelector('.tile').offsetWidth"))
        return len(seen) == 60
    wait_for(all_were_shown, "every unit", pause=0.5)
    assert len(sizes) == 1


def test_a_lost_exporter_covers_the_screen_until_it_returns(site, page):
    covered = "return [[9, 9], [683, 384], [1357, 759]].map(at => !!document.elementFromPoint(...at).closest('#lost'))"
    show(page, f"{site.url}/?view=wall&room=B&lang=zh")
    assert page.run(covered) == [False] * 3
    site.process.send_signal(signal.SIGSTOP)
    try:
        page.wait_for("与采集器失去联系")
        keep_picture(page, "lost")
        assert page.run(covered) == [True] * 3
    finally:
        site.process.send_signal(signal.SIGCONT)
    wait_for(lambda: page.run(covered) == [False] * 3, "the notice to go")


def test_many_refreshes_leave_nothing_behind_and_new_assets_are_loaded(site, page):
    def nodes_after(refreshes):
        page.driver.execute_async_script(
            "(async () => { for (let i = 0; i < arguments[0]; ++i) await refresh(); })().then(arguments[1])", refreshes)
        for _ in range(2):
            page.driver.execute_cdp_cmd("HeapProfiler.collectGarbage", {})
        return page.driver.execute_cdp_cmd("Memory.getDOMCounters", {})["nodes"]

    show(page, f"{site.url}/?view=wall&room=A")
    assert nodes_after(5) * 3 > nodes_after(100)
    page.run("document.documentElement.dataset.assets = 'older'; window.old = true")
    wait_for(lambda: page.run("return !window.old && !!document.querySelector('.tile')"), "a reload")
    assert LOST not in page.text()
