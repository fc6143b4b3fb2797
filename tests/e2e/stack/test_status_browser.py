"""The status page in Chromium."""
import json
import signal

from browser import LOST
from rig import Process, answers, free_port, wait_for

FAST = 'interval = "200ms"\n'
SECRET_HASH = "$2y$04$/1H8WPNaQdhvYKFg94NRm.ImONpFYugqW9s34PhhEMUV6.lmrMq4K"


def proxy(rig, exporter):
    """nginx, with the exporter under /cooling/. Gives that URL."""
    base, port = rig.base("nginx"), free_port()
    folders = "".join(f"{kind}_temp_path {base};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    base.with_suffix(".conf").write_text(f"""daemon off; master_process off; pid {base}.pid; events {{}}
        http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};
            location / {{ return 404; }}
            location /ready {{ return 200; }}
            location /cooling/ {{ proxy_pass {exporter.url}/; }} }} }}""")
    rig.own(Process(["/usr/sbin/nginx", "-e", "stderr", "-c", f"{base}.conf"], f"{base}.log"))
    wait_for(lambda: answers(f"http://127.0.0.1:{port}/ready"), "nginx")
    return f"http://127.0.0.1:{port}/cooling/"


def test_a_raised_alarm_and_a_dead_unit_appear_by_themselves(rig, page):
    simulator = rig.simulator({1: "et2017", 2: "airsys-chiller"})
    page.driver.get(rig.exporter(FAST + simulator.bus()).url)
    page.wait_for("Nothing needs attention")
    assert LOST not in page.text()
    simulator("raise 2 water_leak_1")
    simulator("silence 1")
    page.wait_for("Channel 1 coolant leak", ".card.critical")
    page.wait_for("No answer", ".card.down")
    assert page.text(".card h3") == "u2" and "°C" not in page.text(".card.down")
    assert page.driver.title.startswith("2 of 2 units need attention")
    assert page.style(".verdict", "background-color") == "rgba(196, 22, 42, 1)"
    page.emulate("setDeviceMetricsOverride", width=400, height=400, deviceScaleFactor=1, mobile=False)
    page.run("scrollTo(0, 300)")
    assert page.run("return scrollY == 300 && document.elementFromPoint(200, 20).closest('.verdict') != null")
    assert page.driver.get_log("browser") == []


def test_names_and_labels_stay_text_and_work_in_links(rig, page):
    script = "<script>document.title='ran'</script><img src=x>"
    name = f"""机房/1 "A" 'b' ?#&amp;%2F+{script}"""
    simulator = rig.simulator({1: "et2017"})
    config = simulator.bus(devices={1: f"labels = {{ note = {json.dumps(script)} }}"})
    quoted = json.dumps(name, ensure_ascii=False)
    page.driver.get(rig.exporter(config.replace('"u1"', quoted).replace('"a"', quoted)).url)
    page.wait_for("Running", ".card")
    assert page.text(".label") == f"note={script}"
    page.find(".where a").click()
    page.wait_for(name, ".filter")
    page.find(".card h3 a").click()
    page.wait_for(name, "h1")
    page.find("input[type=search]").send_keys(f'">{script}')
    page.wait_for("No point matches")
    page.find("a[lang=zh]").click()
    page.wait_for("没有匹配的点位")
    assert page.text("h1") == name and page.find("input[type=search]").get_property("value") == f'">{script}'
    assert page.run("return [document.scripts.length, document.images.length]") == [1, 1]
    assert page.driver.get_log("browser") == []


def test_search_focus_scroll_and_open_notes_survive_a_refresh(rig, page):
    simulator = rig.simulator({1: "et2017"})
    exporter = rig.exporter(FAST + simulator.bus())
    exporter.wait_until_read()
    page.emulate("setDeviceMetricsOverride", width=1000, height=400, deviceScaleFactor=1, mobile=False)
    page.driver.get(exporter.url + "/?device=u1")
    page.find(".points summary").click()
    page.find("input[type=search]").send_keys("temperature")
    wait_for(lambda: "Baud rate" not in page.text() and page.run(
        "return document.querySelector('input[type=search]').defaultValue") == "temperature", "the search")
    page.run("scrollTo(0, 150)")
    simulator("set 1 indoor_coil_temperature 12.3")
    page.wait_for("12.3 °C")
    assert page.run("return [scrollY, document.activeElement.value]") == [150, "temperature"]
    assert "Signed tenths" in page.text() and "Baud rate" not in page.text()
    page.driver.refresh()
    assert "Indoor coil temperature" in page.text() and "Baud rate" not in page.text()


def test_a_hanging_exporter_is_announced_until_it_returns(rig, page):
    exporter = rig.exporter(FAST + rig.simulator({1: "et2017"}).bus())
    exporter.wait_until_read()
    page.driver.get(exporter.url)
    exporter.process.send_signal(signal.SIGSTOP)
    try:
        page.wait_for(LOST)
        assert LOST in page.driver.title and " ago" not in page.text()
        assert page.style(".readings dd", "text-decoration-line") == "line-through"
    finally:
        exporter.process.send_signal(signal.SIGCONT)
    wait_for(lambda: LOST not in page.text(), "the notice to go")
    assert page.style(".readings dd", "text-decoration-line") == "none"


def test_values_are_old_after_a_sleep_before_any_request_has_failed(rig, page):
    page.driver.get(rig.exporter(rig.simulator({1: "et2017"}).bus()).url)
    assert LOST in page.run("""const woken = Date.now() + 3600e3;
        Date.now = () => woken;
        document.dispatchEvent(new Event('visibilitychange'));
        return document.body.innerText""")
    wait_for(lambda: LOST not in page.text(), "fresh values")


def test_it_works_with_a_password_behind_a_prefix_and_a_proxys_error_counts_as_lost(rig, page):
    simulator = rig.simulator({1: "et2017"})
    web = rig.secret("web.yml", f"basic_auth_users:\n  noc: {SECRET_HASH}\n")
    exporter = rig.exporter(FAST + simulator.bus(), f"--web.config.file={web}")
    assert exporter.get("/").status == 401
    page.driver.get(proxy(rig, exporter).replace("//", "//noc:secret@"))
    page.find(".card h3 a").click()
    page.wait_for("Baud rate")
    simulator("raise 1 system_alarm")
    page.find("input[type=search]").send_keys("alarm")
    page.wait_for("System alarm", ".finding.critical")
    assert "Baud rate" not in page.text() and page.driver.get_log("browser") == []
    exporter.kill()
    page.wait_for(LOST)


def test_it_fits_a_small_phone_and_follows_dark_mode(rig, page):
    simulator = rig.simulator({1: "airsys-chiller"})
    simulator("raise 1 high_temperature_cutout_1")
    exporter = rig.exporter(simulator.bus(name="b" * 200, keys=f'labels = {{ room = "{"r" * 200}" }}'))
    exporter.wait_until_read()
    page.emulate("setDeviceMetricsOverride", width=320, height=640, deviceScaleFactor=1, mobile=True)
    page.emulate("setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": "dark"}])
    for query in ("?lang=en", "?lang=zh", "?lang=en&device=u1", "?lang=zh&device=u1"):
        page.driver.get(f"{exporter.url}/{query}")
        assert page.run("return document.documentElement.scrollWidth") == 320, query
    assert page.style("body", "background-color") == "rgba(16, 20, 25, 1)"
