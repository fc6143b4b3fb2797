"""The status page as the server sends it. stack/test_status_browser.py has what needs a browser."""
import html
import re

import pytest
from rig import free_port, quote, wait_for

COOLROW = "iteaq-coolrow5000"
FAST = 'interval = "100ms"\nsettings_interval = "1s"\n'


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def cards(exporter, query=""):
    return [words(card) for card in re.findall(r"<article.*?</article>", exporter.get("/" + query).text)]


def headline(exporter, query=""):
    return words(re.search(r"<h1.*?</h1>", exporter.get("/" + query).text)[0])


def wait_for_card(exporter, pattern, query=""):
    return wait_for(lambda: [card for card in cards(exporter, query) if re.search(pattern, card)], pattern)[0]


def rows(exporter, query):
    return [words(row) for row in re.findall(r'<tr><th scope="row">.*?</tr>', exporter.get("/" + query).text)]


def room(rig, units):
    simulator = rig.simulator(units, "--baud=115200")
    exporter = rig.exporter(FAST + simulator.bus(keys="baud = 115200"))
    exporter.wait_until_read()
    return simulator, exporter


@pytest.fixture(scope="module")
def quiet(module_rig):
    simulator, exporter = room(module_rig, {1: COOLROW, 2: "et2017", 3: "airsys-chiller"})
    simulator("set 2 return_air_temperature 24")
    wait_for_card(exporter, "24.0")
    wait_for(lambda: headline(exporter) == "Nothing needs attention", "a calm verdict")
    return exporter


def test_a_card_shows_condition_place_reading_and_age(quiet):
    assert re.fullmatch(r"u2 Running ET2017 cabinet air conditioner a · address 2 Cabinet temperature 24\.0 °C "
                        r"read \d+ s ago", cards(quiet)[1])
    assert "Channel 2 supply water temperature" in cards(quiet)[2]
    assert rows(quiet, "")[0].endswith("3 / 3 Connected")


def test_a_unit_page_lists_every_point(quiet):
    listed = re.findall(r"<code>(\w+)</code>", quiet.get("/?device=u1").text)
    assert sorted(listed) == sorted(quiet.points("u1"))


@pytest.mark.parametrize("search", ["CABINET temp", "柜内温度", "return_air", "0x0000"])
def test_a_point_is_found_by_either_title_its_name_or_its_register(quiet, search):
    [row] = rows(quiet, f"?device=u2&q={quote(search)}")
    assert row.startswith("Cabinet temperature return_air_temperature warning > 40 critical > 45 assumed")
    assert row.endswith("24.0 °C 0x0000")


@pytest.mark.parametrize("query, accepted, wanted", [
    ("", "zh-CN,zh;q=0.9,en;q=0.8", "无需处理"),
    ("", "en-GB,zh;q=0.5", "Nothing needs attention"),
    ("", "fr", "Nothing needs attention"),
    ("?lang=en", "zh", "Nothing needs attention"),
    ("?lang=zh", "en", "无需处理"),
])
def test_the_language_is_the_browsers_unless_the_link_names_one(quiet, query, accepted, wanted):
    assert f"<h1>{wanted}</h1>" in quiet.get("/" + query, headers={"Accept-Language": accepted}).text


@pytest.mark.parametrize("query, status, cause", [
    ("?lang=fr", 400, "en or zh"),
    ("?view=walls", 400, "view is wall"),
    ("?page=0", 400, "whole number"),
    ("?page=2x", 400, "whole number"),
    ("?page=99999999999999999999999", 400, "whole number"),
    ("?q=" + "x" * 401, 400, "limit of 400"),
    ("?asset=../page.css", 404, "no such asset"),
    ("?device=u9", 404, "No unit has this name"),
])
def test_a_bad_query_is_refused_with_its_cause(quiet, query, status, cause):
    reply = quiet.get("/" + query)
    assert reply.status == status and cause in reply.text


def test_the_page_is_read_only_uncached_and_loads_only_its_own_files(quiet):
    reply = quiet.get("/")
    assert reply.headers["Cache-Control"] == "no-store"
    policy = reply.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and set(re.findall(r" ([^ ;]+)(?=;|$)", policy)) == {"'none'", "'self'"}
    links = set(map(html.unescape, re.findall(r'(?:href|src)="([^"]*)"', reply.text)))
    assert {"?asset=page.css", "?lang=en&device=u1", "metrics"} <= links
    for link in links:
        assert not re.match(r"/|\w+:", link) and quiet.get("/" + link).status == 200
    assert quiet.get("/", method="POST", body="").status == 405


def test_the_gravest_unit_and_alarm_come_first_and_no_search_hides_them(rig):
    simulator, exporter = room(rig, {1: "et2017", 2: COOLROW, 3: "airsys-chiller"})
    for command in ("raise 2 filter_clogged", "raise 3 low_temperature_1", "raise 3 water_leak_2"):
        simulator(command)
    wait_for_card(exporter, r"Critical Channel 2 coolant leak.* Warning Channel 1 low temperature")
    wait_for_card(exporter, "u2 Warning")
    assert [card.split()[:2] for card in cards(exporter)] == [["u3", "Critical"], ["u2", "Warning"], ["u1", "Running"]]
    assert [card[:2] for card in cards(exporter, "?q=leak")] == ["u3"]
    assert headline(exporter, "?q=u1") == "2 of 3 units need attention"


def test_a_unit_that_answers_is_not_healthy_without_its_alarms_or_its_temperature(rig):
    simulator, exporter = room(rig, {1: COOLROW, 2: "et2017", 3: "et2017"})
    for command in ("refuse 1 water_leak", "raw 2 return_air_temperature 0x7FFF", "set 3 unit_state standby"):
        simulator(command)
    wait_for_card(exporter, r"u1 Alarms unread .* \d+ of its alarms cannot be read")
    wait_for_card(exporter, "u2 No reading .* Cabinet temperature unknown")
    wait_for_card(exporter, "u3 Stopped")
    wait_for(lambda: headline(exporter) == "2 of 3 units need attention", "the verdict")


@pytest.mark.parametrize("search", ["压缩机1", "压缩机１", "1号压缩机", "ＣＯＭＰＲＥＳＳＯＲ　１", "compressor1"])
def test_a_search_finds_what_a_person_means(rig, search):
    exporter = rig.exporter(f'[[bus]]\nname = "a"\nport = "{rig.folder}/none"\n'
                            '[[bus.device]]\nname = "u1"\naddress = 1\nmap = "airsys-cybercool"\n')
    assert any("compressor_running_1" in row for row in rows(exporter, f"?device=u1&q={quote(search)}"))
    # The map calls it "Fire or smoke", and the vocabulary so.
    assert any(" smoke " in row for row in rows(exporter, f"?device=u1&q={quote('烟感告警')}"))


def test_a_unit_that_answers_with_exceptions_is_not_called_silent_and_a_held_threshold_says_so(rig):
    simulator, exporter = room(rig, {1: "et2017", 2: "et2017"})
    simulator("stuck 1 4")
    wait_for_card(exporter, "u1 Refuses .*exception 4")
    simulator("set 2 return_air_temperature 41")
    wait_for_card(exporter, "u2 Warning .* above 40 °C Cabinet temperature 41.0")
    # The card shows the first reading beyond the limit, but only a second one makes it hold.
    wait_for(lambda: exporter.metrics().total("cooling_threshold_exceeded", device="u2"), "a second reading")
    simulator("set 2 return_air_temperature 39.6")
    wait_for_card(exporter, r"u2 Warning .* above 40 °C \(earlier\) Cabinet temperature 39.6")


def test_a_silent_unit_and_a_lost_adapter_show_why_in_both_languages_and_no_values(rig):
    simulator, exporter = room(rig, {1: "et2017"})
    simulator("silence 1")
    assert "°C" not in wait_for_card(exporter, "u1 No reply .*check its power.* ago")
    assert "机组无应答。请检查电源" in cards(exporter, "?lang=zh")[0]
    simulator("unplug")
    wait_for_card(exporter, "u1 Bus down .*is the adapter plugged in")
    assert re.search("找不到串口.* 0 / 1 总线断开", rows(exporter, "?lang=zh")[0])


def test_the_other_usual_reasons_are_given_in_chinese(rig):
    gateway = rig.simulator({1: "et2017"}, port="tcp://127.0.0.1:0")
    gateway("silence 1")
    garbled = rig.simulator({1: COOLROW})
    garbled("fault 1 corrupt 1000")
    taken, _ = room(rig, {1: "et2017"})
    ports = {gateway.port: "网关在线，但机组无应答", garbled.port: "应答校验错误", taken.port: "端口已被其他程序占用",
             f"tcp://127.0.0.1:{free_port()}": "无法连接网关", rig.secret("plain", ""): "配置的路径不是串口"}
    exporter = rig.exporter(FAST + "".join(
        f'[[bus]]\nname = "b{n}"\nport = "{port}"\n[[bus.device]]\nname = "u{n}"\naddress = 1\nmap = "{COOLROW}"\n'
        for n, port in enumerate(ports)))
    for n, reason in enumerate(ports.values()):
        wait_for_card(exporter, f"^u{n} .*{reason}", "?lang=zh")


def test_a_thousand_units_come_in_pages_and_each_can_be_found(rig):
    config = ""
    for bus in range(40):
        config += f'[[bus]]\nname = "b{bus}"\nport = "{rig.folder}/absent-{bus}"\n'
        config += "".join(f'[[bus.device]]\nname = "u{bus}-{n}"\naddress = {n}\nmap = "et2017"\n' for n in range(1, 26))
    exporter = rig.exporter(config)
    wait_for(lambda: headline(exporter) == "1000 of 1000 units need attention", "every bus to fail")
    pages = [[card.split()[0] for card in cards(exporter, f"?page={page}")] for page in range(1, 19)]
    assert len(pages[0]) == 60 and len({name for page in pages for name in page}) == 1000
    assert pages[17] == pages[16]
    assert [card.split()[0] for card in cards(exporter, "?q=u39-25")] == ["u39-25"]
    assert len(cards(exporter, "?bus=b1")) == 25
    walls = [[card.split()[0] for card in cards(exporter, f"?view=wall&page={page}")] for page in (1, 2, 50)]
    assert len(walls[0]) == 40 and walls[2] == walls[0] and len(set(walls[0]) & set(walls[1])) == 20
