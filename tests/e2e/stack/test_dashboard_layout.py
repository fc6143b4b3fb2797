"""The wall at 1920×1080, drawn in Chromium with Grafana's own components. The pictures stay in the test's folder."""
import json
import re

import pytest
from grafana_library import ALARMS, GROUPS, TILES, WALL, Grafana, npm
from rig import ROOT, run

ROW = "iteaq-coolrow5000"
# By a unit's place in its room of four.
TROUBLE = ["raise {} compressor_drive_communication_fault", "set {} return_air_humidity 10", "silence {}", "stop {}"]
# The texts that leave their box, and the boxes that leave their panel or leave no room for Grafana's controls.
MISFITS = """
const within = (inner, outer) => ['left', 'top'].every((side) => inner[side] >= outer[side] - 1) &&
    ['right', 'bottom'].every((side) => inner[side] <= outer[side] + 1);
const screen = {left: 0, top: 0, right: 1920, bottom: 1080 - 80};
return [...document.querySelectorAll('.box')].filter((box) => {
  const place = box.getBoundingClientRect(), texts = document.createTreeWalker(box, NodeFilter.SHOW_TEXT);
  for (const range = document.createRange(); texts.nextNode();) {
    range.selectNodeContents(texts.currentNode);
    if (!within(range.getBoundingClientRect(), place)) return true;
  }
  return !within(place, box.closest('.panel').getBoundingClientRect()) || !within(place, screen);
}).map((box) => box.innerText);
"""


@pytest.fixture(scope="module")
def grafana(module_rig):
    return module_rig.own(Grafana(module_rig.base("grafana")))


@pytest.fixture(scope="module")
def walls(module_rig, grafana):
    """The files by language, and the page that draws them."""
    folder = module_rig.folder
    npm("run", "build-page", folder / "draw.js")
    (folder / "wall.html").write_text('<!doctype html><meta charset="utf-8"><body><script src="draw.js"></script>')
    assert run("generate", "grafana", "--output", folder, "--language=zh").returncode == 0
    return {"en": WALL, "zh": folder / "dashboards/fleet/wall.json"}, (folder / "wall.html").as_uri()


@pytest.fixture
def draw(page, walls):
    page.emulate("setDeviceMetricsOverride", width=1920, height=1080, deviceScaleFactor=1, mobile=False)
    page.driver.get(walls[1])

    def misfits(panels):
        page.run("return draw(arguments[0])", panels)
        assert page.run("return document.querySelectorAll('.box').length") == sum(
            len(panel["items"]) for panel in panels if panel["type"] == "stat")
        return page.run(MISFITS)
    return misfits


@pytest.mark.parametrize("count", [4, 16, 40])
def test_every_text_stays_in_its_tile(rig, grafana, walls, page, draw, count):
    """Rooms of four, each a group. Every other room is in trouble."""
    units = range(1, count + 1)
    simulator = rig.simulator(dict.fromkeys(units, ROW), "--baud=230400", "--turnaround=0s", port="tcp://127.0.0.1:0")
    simulator("raise 4 smoke")
    for unit in (unit for unit in units if (unit - 1) % 8 < 4):
        simulator(TROUBLE[(unit - 1) % 4].format(unit))
    config = simulator.bus(keys='interval = "1s"', devices={
        unit: f'labels.room = "Data hall {(unit + 3) // 4}"' for unit in units})
    exporter = rig.exporter(config.replace('name = "u', 'name = "east-crac-'))
    prometheus = rig.prometheus(exporter)

    def check(name, ready):
        for language, file in reversed(walls[0].items()):
            screen = grafana.show_when(ready, file, prometheus)
            misfits = draw(screen.panels)
            page.driver.save_screenshot(rig.folder / f"{name}-{language}.png")
            assert (len(screen.boxes(TILES)), len(screen.boxes(GROUPS)), misfits) == (count, count // 4, [])
            assert "east-crac-4 " in screen.boxes(ALARMS)[0][0], "smoke comes first"
        # Fewer tiles are not always wider ones.
        tiles = screen.panels[TILES]
        for fewer in range(2, count, 3):
            assert draw([{**tiles, "items": tiles["items"][-fewer:]}]) == [], fewer

    check("trouble", lambda screen: exporter.get("/-/ready").status == 200 and len(screen.boxes(ALARMS)) > 3)
    exporter.kill()
    check("dead", lambda screen: len({box[1:] for box in screen.boxes(TILES)}) == 1)


def filled(panel, titles, value):
    return {**panel, "items": [{"display": {"title": title, "text": value, "color": "#1F7A33"}} for title in titles]}


def test_every_word_of_a_tile_and_every_kinds_title_fits_and_a_longer_text_is_found(rig, grafana, walls, draw):
    panels = grafana.show(WALL, rig.prometheus()).panels
    for file in walls[0].values():
        overrides = json.loads(file.read_text())["panels"][TILES]["fieldConfig"]["overrides"]
        state, = [one["properties"][-1]["value"][0] for one in overrides if one["matcher"]["options"] == "state"]
        titles = [f"east-crac-40 {word['text']}" for word in state["options"].values()]
        assert draw([filled(panels[TILES], (titles * 3)[:40], "-29.5\u00a0°C")]) == []
    titles = sorted(re.findall(r'\.title = \{"(.*?)"', (ROOT / "exporter/health/kinds.hpp").read_text()), key=len)
    rows = [f"east-crac-40 @ Data hall 10: {title}" for title in titles[-7:]]
    assert draw([filled(panels[ALARMS], rows, "CRITICAL")]) == []
    assert len(draw([filled(panels[TILES], ["crac " * 2000], "-")])) == 1
