"""docs/performance.md against the planner, and the benchmark's own arithmetic."""
import sys

import pytest

from rig import ROOT, run

sys.path.append(str(ROOT / "tests/bench"))
import capacity  # noqa: E402
import coolrow  # noqa: E402
from line import Line, Refresh, Request, refresh  # noqa: E402
from markdown_text import replace_part  # noqa: E402
from our_exporter import Exporter  # noqa: E402
from programs import Stage  # noqa: E402


def test_the_table_of_units_a_bus_is_fresh():
    page = (ROOT / "docs/performance.md").read_text()
    assert page == replace_part(page, "capacity", capacity.capacity_table()), "run ./run bench --write-capacity"


def test_44_coolrows_fit_in_5_seconds():
    # 8 + 83 + 5 bytes and 7 characters of silence at 9600 baud, and 5 ms: 112.3 ms a unit.
    assert capacity.units_that_fit()["iteaq-coolrow5000", 9600, 5] == 44


@pytest.mark.parametrize("more", [0, 1])
def test_check_warns_from_one_unit_more_than_the_table_gives(tmp_path, more):
    cells = [(name, count) for (name, *pace), count in capacity.units_that_fit().items() if pace == [9600, 2]]
    config = 'interval = "2s"\n'
    for name, count in cells:
        config += f'[[bus]]\nname = "{name}"\nport = "./{name}"\n'
        for address in range(1, count + more + 1):
            config += f'[[bus.device]]\nname = "{name}-{address}"\naddress = {address}\nmap = "{name}"\n'
    (tmp_path / "site.toml").write_text(config)
    result = run("check", f"--config.file={tmp_path}/site.toml")
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("of its time to keep its intervals") == more * len(cells)


def test_the_wire_limit_is_the_one_worked_out_on_the_page():
    assert coolrow.wire_limit(9600) == pytest.approx(16 * 0.10708, abs=1e-4)
    assert coolrow.wire_limit(38400) == pytest.approx(16 * 0.03220, abs=1e-4)


def test_a_rare_long_round_counts_in_the_refresh_and_a_dead_units_requests_do_not():
    requests = [Request(time, b"\1\3") for time in (0, 1, 2, 6)] + [Request(time, b"\2\3") for time in (3, 4)]
    assert refresh(requests, [1]) == Refresh(seconds=2, requests=1)


def test_a_request_that_has_not_yet_recurred_still_belongs_to_the_round():
    requests = [Request(0, b"\1\3a"), Request(1, b"\1\3b"), Request(2, b"\1\3a")]
    assert refresh(requests, [1]) == Refresh(seconds=2, requests=2)


def test_the_benchmark_tells_right_wrong_and_missing_values():
    with Stage() as stage:
        line = Line(stage, baud=38400, size=3)
        line.tell("raise 2 water_leak", "set 2 fan_speed 1", "silence 3")
        exporter = Exporter(stage, line)
        exporter.program.wait_for(lambda: len(exporter.registers()) == 2 * 34, "two units to be read")
        assert coolrow.score(exporter.registers(), line.units) == coolrow.Score(right=66, wrong=2, missing=34)
