"""The manual's task pages, in both languages, against the simulator; and its reference against the code."""
import re
import subprocess
import sys

import pytest

from manual_pages import Page, shows
from rig import ROOT

in_both_languages = pytest.mark.parametrize("folder", ["", "zh/"])


@in_both_languages
def test_quick_start(rig, folder):
    Page(rig, folder + "quick-start.md", {"/tmp/demo": f"{rig.folder}/control"}).follow()


@in_both_languages
def test_connecting_a_room(rig, folder):
    simulator = rig.simulator(dict.fromkeys((1, 2, 3), "iteaq-coolrow5000"))
    simulator("set 1 return_air_temperature 29.5")
    page = Page(rig, folder + "commissioning.md", {"/dev/ttyUSB0": simulator.port})
    page.follow(until=" check ")
    (rig.folder / "site.toml").write_text(*page.blocks("toml"))
    page.follow()
    assert simulator.writes() == []


def start_demo(rig, page):
    demo = rig.demo(listen=page.address, env=page.env)
    page.env["COOLING_EXPORTER_TOKEN"] = demo.wait_for_log(r"Token +(\w+)")[1]
    demo.wait_until_read("crac-1", "crac-2", "crac-3")
    return demo


@in_both_languages
def test_operating(rig, folder):
    page = Page(rig, folder + "operating.md")
    demo = start_demo(rig, page)
    for command in re.findall(r"`((?:trip|raise) .*?)`", page.text):
        demo.tell(command)
    page.follow(until="--dry-run")
    demo.stop()
    start_demo(rig, page)
    page.follow(until="power on --dry-run")

    # Its last section prepares the room of commissioning.md.
    simulator = rig.simulator(dict.fromkeys((1, 2, 3), "iteaq-coolrow5000"))
    simulator("stop 3")
    room, = Page(rig, "commissioning.md", {"/dev/ttyUSB0": simulator.port}).blocks("toml")
    token = subprocess.check_output(["sh", "-ec", page.blocks("sh")[0] + "printenv COOLING_EXPORTER_TOKEN"],
                                    cwd=rig.folder, text=True)
    page.env["COOLING_EXPORTER_TOKEN"] = token.strip()
    exporter = rig.exporter(room.replace("map =", 'writable = ["power"]\nmap =') + page.blocks("toml")[0])
    exporter.wait_until_read()
    page.address = exporter.address
    page.follow()
    assert simulator.writes() == []


def test_a_page_that_shows_other_words_or_another_order_is_caught():
    printed = "2026-03-01 14:05:00  a  1 of 2\nb\nc\n"
    assert shows(printed, "2027-01-01 00:00:00 a 1 of 2\n…\nc\n")
    assert not shows(printed, "2026-03-01 14:05:00  a  2 of 2\n")
    assert not shows(printed, "c\nb\n")


def test_the_page_of_series_is_fresh():
    page = subprocess.check_output([sys.executable, ROOT / "packaging/series_page.py"], text=True)
    assert page == (ROOT / "docs/series.md").read_text(), "refresh it with ./run generate"


def test_the_page_of_keys_has_exactly_those_that_the_loader_reads():
    code = "".join(path.read_text() for path in (ROOT / "exporter/config").glob("*.cpp"))
    keys = set(re.findall(r'(?:\w\[|\.require\()"([a-z_0-9]+)"', code))
    page = (ROOT / "docs/configuration.md").read_text().split("## Reload")[0]
    named = {key for cell in re.findall(r"^\| (`.*?) \|", page, re.M) for key in re.findall(r"`(\w+)`", cell)}
    tables = set(re.findall(r"\w+", " ".join(re.findall(r"^## `(.*)`", page, re.M))))
    assert len(keys) > 40 and keys - tables == named - tables
