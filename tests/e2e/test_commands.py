"""The command line, files as people save them, and the files that are generated."""
import filecmp
import re
import subprocess
from pathlib import Path

import pytest

from rig import ROOT, run

SITE = """[[bus]]
name = "一号机房"
port = "/dev/no-such-port"
parity = "Even"
labels = { room = "温度 °C" }
[[bus.device]]
name = "空调甲"
address = 1
map = "mine"
"""
MAP = 'format = 1\nextends = "et2017"\npoints.fan_speed = { zh = "室内风机转速" }\n'


def test_version_help_and_usage_errors():
    assert re.fullmatch(r"cooling_exporter \d+\.\d+\.\d+\n", run("--version").stdout)
    usage = run("--help")
    assert usage.returncode == 0
    for word in ("--config.file", "--web.listen-address", "--maps.dir", "--log.format", "demo", "check", "simulate"):
        assert word in usage.stdout
    for args in ([], ["--nonsense"], ["check"], ["--log.format=xml", "--config.file=x"], ["maps", "nonsense"],
                 ["--maps.dir=x", "maps"], ["simulate", "--unit=0=et2017"],
                 ["simulate", "--unit=1=et2017", "--baud=9800"]):
        result = run(*args)
        assert (result.returncode, bool(result.stderr)) == (2, True), args


def test_maps_lists_the_shipped_ones_and_a_sites(rig):
    listed = run("maps", rig.maps(mine=MAP)).stdout
    assert len(listed.splitlines()) == 33
    assert re.search(r"^iteaq-coolrow5000 +84 +48 +shipped +from the manual", listed, re.M)
    assert re.search(r"^mine +32 +2 +site", listed, re.M)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gbk", "gb18030"])
def test_files_read_the_same_in_each_encoding_and_a_guess_is_named(rig, encoding):
    flag = rig.maps()
    for path, text in (("site.toml", SITE), ("maps/mine.toml", MAP)):
        (rig.folder / path).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    result = run("check", f"--config.file={rig.folder}/site.toml", flag)
    assert result.stdout == ('bus "一号机房" on /dev/no-such-port, 9600 baud 8E1, about 1 % busy\n'
                             '    1 "空调甲": mine every 5s, room="温度 °C"\n'
                             'nobody would be told if "空调甲" stopped: put it in a [[group]], as check shows; '
                             'if that is meant, give its device may_stop = true\n'
                             'Add these lines, or one group for units that back each other up:\n\n'
                             '[[group]]\nname = "空调甲"\ndevices = ["空调甲"]\nmin_running = 1\n\n'
                             'map mine: 12 of 32 points are assumed; `read --verify` helps to settle them\n'
                             '  return_air_temperature, indoor_coil_temperature, outdoor_coil_temperature, '
                             'temperature_alarm, system_alarm, temperature_setpoint, cooling_differential, '
                             'heating_setpoint, heating_differential, ventilation_setpoint, high_temperature_limit, '
                             'low_temperature_limit\nok\n')
    guess = {"gbk": "GBK", "gb18030": "GBK", "utf-16-be": "UTF-16BE"}.get(encoding)
    assert result.stderr.count(f"read as {guess}") == 2 if guess else result.stderr == ""
    assert "室内风机转速" in run("maps", "mine", flag).stdout


def test_check_and_the_daemon_name_file_line_and_cause(rig):
    site = rig.folder / "site.toml"
    site.write_text(SITE.replace('"Even"', "“Even”").replace("address = 1", "address　= 1"))
    result = run("check", f"--config.file={site}")
    assert result.returncode == 1
    assert [re.match(rf"{site}:(\d+:\d+): .*(U\+\w+)", line).groups() for line in result.stderr.splitlines()] == \
        [("4:10", "U+201C"), ("4:15", "U+201D"), ("8:8", "U+3000")]
    for path, cause in ((site, ":4:10: "), (rig.folder, "a folder"), (rig.folder / "none", "No such file")):
        result = run(f"--config.file={path}")
        assert (result.returncode, cause in result.stderr) == (1, True)


def test_check_opens_no_port_and_a_second_copy_on_one_address_stops(rig):
    simulator = rig.simulator({1: "et2017"}, port="tcp://127.0.0.1:0")
    exporter = rig.exporter(simulator.bus(keys='timeout = "10s"'))
    exporter.wait_until_read()
    assert run("check", f"--config.file={exporter.config_file}").stdout.endswith("ok\n")
    second = run(f"--config.file={exporter.config_file}", f"--web.listen-address={exporter.address}")
    assert (second.returncode, "in use" in second.stderr) == (1, True)
    assert exporter.metrics().total("cooling_request_errors_total") == 0


def test_the_demo_prints_commands_that_work_and_cleans_up(rig):
    demo = rig.demo()
    command = demo.wait_for_log(r"(?m)^  (\S+ set .*)\n")[1]
    assert subprocess.run(command, shell=True, capture_output=True, text=True).stdout.startswith("verified")
    subprocess.run(re.search(r"echo raise .*", demo.log())[0], shell=True, check=True)
    demo.wait_for_value(1, "cooling_alarm", device="crac-1", point="water_leak")
    token = Path(command.split()[-1])
    assert demo.log().count(token.read_text().strip()) == 1  # in the welcome, and in no line of the log
    demo.stop()
    assert not token.parent.exists()


def test_no_generated_file_is_stale(tmp_path):
    written = [Path(line).relative_to(tmp_path) for line in run("generate", "--output", tmp_path).stdout.splitlines()]
    assert len(written) >= 32
    _, stale, missing = filecmp.cmpfiles(ROOT, tmp_path, written, shallow=False)
    assert not stale + missing, "refresh them with ./run generate"
    assert filecmp.dircmp(ROOT / "docs/maps", tmp_path / "docs/maps").left_only == []
