"""No unit's stopping goes untold by accident."""
import re

from rig import run


def test_scan_writes_a_room_and_check_gives_the_lines_for_what_that_leaves_unwatched(rig):
    simulator = rig.simulator({1: "iteaq-coolrow5000", 2: "airsys-chiller", 3: "et2017"})
    scanned = run("scan", "--port", simulator.port, "--listen", "0s", "--addresses", "1-3", "--name", "a",
                  "--timeout", "1s").stdout
    assert 'labels = { room = "a" }' in scanned

    def check(config):
        (rig.folder / "site.toml").write_text(config)
        result = run("check", f"--config.file={rig.folder}/site.toml")
        assert result.returncode == 0, result.stderr
        return result.stdout

    def named(text):
        return re.findall(r'nobody would be told if \\?"([^"\\]+)', text)

    report = check(scanned)
    assert named(report) == named(rig.exporter(scanned).log()) == ["a-2/running_1", "a-2/running_2", "a-3"]
    assert named(check(scanned + report[report.index("\n[[group]]"):].removesuffix("ok\n"))) == []
    assert named(check(scanned.replace('map = "airsys-chiller"', 'map = "airsys-chiller"\nmay_stop = true'))) == ["a-3"]
