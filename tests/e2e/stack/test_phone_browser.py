"""The status page on a phone, in both languages: its first screen, and what a token lets a person do."""
import os

import pytest
from rig import TOKEN, wait_for

COOLROW = "iteaq-coolrow5000"
WORDS = {
    "en": {"room": "Room A", "since": "since", "left": "1 of 3 running, 2 needed", "spare": "Can start: u3",
           "will": "hall will have 2 running (u2, u3), and needs 2.", "too few": "That is too few.",
           "verified": "The unit confirms it", "interlock": "too few units would be left", "unknown": "Not known",
           "bad token": "does not know this token", "done": "Done.", "lockout": "no lockout",
           "maintenance": "Maintenance", "shelved": "Shelved"},
    "zh": {"room": "机房 A", "since": "起", "left": "3 台中 1 台运行，需要 2 台", "spare": "可启动： u3",
           "will": "hall 将有 2 台运行 (u2, u3)，需要 2 台。", "too few": "运行台数不足。",
           "verified": "机组已确认", "interlock": "剩余运行机组不足", "unknown": "结果未知",
           "bad token": "令牌无效", "done": "已完成。", "lockout": "不是断电挂牌",
           "maintenance": "维护中", "shelved": "已搁置"},
}
SHOWN_BUTTONS = "return [...document.querySelectorAll('.control')].filter(b => b.offsetParent).map(b => b.dataset.form)"


def hall(rig, token_keys='may = ["write", "suppress"]'):
    """Two running units and a spare in room A, after four calm groups in room B."""
    simulator = rig.simulator({**dict.fromkeys((1, 2, 3), COOLROW), **dict.fromkeys(range(4, 8), "et2017")},
                              "--baud=115200")
    simulator("stop 3")
    keys = dict.fromkeys((1, 2, 3), 'writable = ["power", "supply_air_temperature_setpoint"]\nlabels = { room = "A" }')
    config = 'interval = "500ms"\ntimeout = "5s"\n'
    config += simulator.bus(keys='baud = 115200\nlabels.room = "B"', devices=keys)
    config += "".join(f'[[group]]\nname = "calm-{n}"\ndevices = ["u{n}"]\nmin_running = 1\n' for n in range(4, 8))
    config += rig.writes() + token_keys
    config += '\n[[writes.interlock]]\nname = "hall"\ndevices = ["u1", "u2", "u3"]\nmin_running = 2\n'
    exporter = rig.exporter(config, f"--storage.path={rig.folder / 'state'}")
    exporter.wait_until_read()
    return simulator, exporter


def open_on_phone(page, url):
    page.emulate("setDeviceMetricsOverride", width=360, height=640, deviceScaleFactor=2, mobile=True)
    page.driver.get(url)


def keep_picture(page, name):
    if folder := os.environ.get("WALL_PICTURES"):
        page.driver.save_screenshot(f"{folder}/phone-{name}.png")


def press(page, selector):
    shown = """const button = document.querySelector(arguments[0]);
        button?.scrollIntoView({block: 'center'});
        return !!button?.offsetParent"""
    wait_for(lambda: page.run(shown, selector), selector)
    page.find(selector).click()


def confirm(page, result):
    press(page, "#confirm")
    page.wait_for(result, "[role=status]")
    assert page.run("return document.querySelector('dialog').scrollWidth") <= 360
    press(page, "#close")


def sign_in(page, token=TOKEN):
    press(page, "#sign-in")
    page.find("#token").send_keys(token + "\n")
    wait_for(lambda: page.text("#sign-out") and not page.find("dialog").is_displayed(), "the dialog to close")


@pytest.mark.parametrize("language", WORDS)
def test_a_night_with_a_tripped_unit(rig, page, language):
    words = WORDS[language]
    simulator, exporter = hall(rig)
    simulator("trip 1")
    open_on_phone(page, f"{exporter.url}/?lang={language}")
    page.wait_for(words["spare"], ".finding")
    keep_picture(page, f"trip-{language}")
    [trip] = [one for one in exporter.get("/api/v1/findings").json["findings"] if one["point"] == "stopped_by_fault"]
    first = page.text(".finding")
    for wanted in "u1", trip["title"][language], trip["check"][language], words["room"], words["since"], words["left"]:
        assert wanted in first
    assert page.run("return document.querySelector('.finding').getBoundingClientRect().bottom") < 640
    assert page.run("return document.querySelector('.verdict').offsetHeight") < 640 / 8
    assert page.run(SHOWN_BUTTONS) == []

    press(page, "#sign-in")
    page.find("#token").send_keys("not-a-token-of-this-site\n")
    page.wait_for(words["bad token"], "[role=status]")
    press(page, "#close")
    sign_in(page)
    press(page, ".finding [data-form=start]")
    assert page.text(".consequence").strip() == words["will"] and simulator.writes() == []
    keep_picture(page, f"start-{language}")
    confirm(page, words["verified"])
    exporter.wait_for_value(1, "cooling_status", device="u3", point="running")

    press(page, ".finding [data-form=suppress]")
    page.find("#reason").send_keys("<b>parts</b> on Monday")
    confirm(page, words["done"])
    page.wait_for("<b>parts</b> on Monday", "#quiet")
    assert words["shelved"] in page.text("#quiet") and "noc" in page.text("#quiet")

    page.driver.get(f"{exporter.url}/?lang={language}&device=u2")
    press(page, "[data-form=stop]")
    assert words["too few"] in page.text(".consequence")
    confirm(page, words["interlock"])
    press(page, "[data-form=number]")
    page.find("#number").clear()
    page.find("#number").send_keys("21.5")
    confirm(page, words["verified"])
    assert exporter.points("u2")["supply_air_temperature_setpoint"]["value"] == 21.5
    press(page, ".card [data-form=suppress]")
    assert words["lockout"] in page.text(".consequence")
    page.find("#reason").send_keys("filters")
    keep_picture(page, f"maintenance-{language}")
    confirm(page, words["done"])
    page.wait_for(words["maintenance"], ".card.quiet")
    keep_picture(page, f"unit-{language}")
    assert not {"start", "stop", "number"} & set(page.run(SHOWN_BUTTONS))
    assert "filters" in page.text(".card") and "noc" in page.text(".card")
    four_hours = exporter.get("/api/v1/devices/u2").json["maintenance"]
    press(page, ".card [data-form=suppress]")
    page.run("document.querySelector('#hours').value = 24")
    confirm(page, words["done"])
    longer = exporter.get("/api/v1/devices/u2").json["maintenance"]
    assert longer["reason"] == "filters" and longer["until"] > four_hours["until"]
    press(page, ".card [data-form=end]")
    confirm(page, words["done"])
    assert exporter.get("/api/v1/devices/u2").json["maintenance"] is None

    # Whether a write that got no answer was carried out is not known.
    press(page, "[data-form=number]")
    page.run("window.fetch = () => Promise.reject(new TypeError('the network is gone'))")
    confirm(page, words["unknown"])
    requested = page.run("return performance.getEntries().map(entry => entry.name).join() + location.href")
    assert TOKEN not in requested and page.driver.get_cookies() == []


def test_the_question_before_a_stop_follows_the_room(rig, page):
    simulator, exporter = hall(rig)
    simulator("start 3")
    open_on_phone(page, exporter.url + "/?lang=en&device=u2")
    sign_in(page)
    press(page, "[data-form=stop]")
    page.wait_for("hall will have 2 running (u1, u3), and needs 2.", ".consequence")
    exporter.get("/api/v1/devices/u3/maintenance", method="PUT", headers={"Authorization": f"Bearer {TOKEN}"},
                 body='{"reason": "filters", "duration": "1h"}')
    simulator("trip 1")
    page.wait_for("hall will have 1 running (u3 in maintenance), and needs 2. That is too few.", ".consequence")


def test_a_token_shows_only_the_buttons_that_it_allows_until_it_signs_out(rig, page):
    _, exporter = hall(rig, 'devices = ["u2"]')
    open_on_phone(page, exporter.url + "/?lang=en&device=u1")
    sign_in(page)
    assert page.run(SHOWN_BUTTONS) == [] and "q=" not in page.driver.current_url
    page.driver.get(exporter.url + "/?lang=en&device=u2")
    assert sorted(wait_for(lambda: page.run(SHOWN_BUTTONS))) == ["number", "stop"]
    press(page, "#sign-out")
    assert page.run(SHOWN_BUTTONS) == [] and page.run("return sessionStorage.length + localStorage.length") == 0


def test_another_sites_page_cannot_use_the_token(rig, page):
    simulator, exporter = hall(rig)
    other = rig.exporter(rig.simulator({1: "et2017"}).bus())
    open_on_phone(page, exporter.url)
    sign_in(page)
    # Its metrics have no content security policy, so only the browser's rules about origins stand in the way.
    page.driver.get(other.url + "/metrics")
    assert page.run("return sessionStorage.length + localStorage.length") == 0
    outcome = page.driver.execute_async_script(
        """fetch(arguments[0], {method: 'PUT', body: '{"value": true}',
                               headers: {Authorization: 'Bearer ' + arguments[1]}})
           .then(() => 'sent', () => 'blocked').then(arguments[2])""",
        exporter.url + "/api/v1/devices/u3/points/power", TOKEN)
    assert outcome == "blocked" and simulator.writes() == []


def test_a_newcomer_starts_the_demos_spare_with_the_token_that_it_prints(rig, page):
    demo = rig.demo()
    open_on_phone(page, demo.url + "/?lang=en")
    # As from a phone, or from outside a container.
    assert page.run("return document.querySelector('dialog').dataset.tokens") == "plain"
    sign_in(page, demo.wait_for_log(r"Token +(\w+)")[1])
    demo.tell("trip crac-1")
    press(page, ".finding [data-form=start]")
    confirm(page, WORDS["en"]["verified"])
    page.wait_for("2 of 3 running", ".finding")
