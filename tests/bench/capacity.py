"""How many units of each map fit on one bus, by the load that `check` computes with the exporter's read planner."""
import re
import subprocess
import tempfile
from pathlib import Path

from markdown_text import table
from programs import BINARY, BenchError

INTERVALS = (1, 2, 5, 10, 30)
BAUDS = (9600, 19200)
ADDRESSES = 247


def _output(*arguments: str) -> str:
    result = subprocess.run([str(BINARY), *arguments], capture_output=True, text=True)
    if result.returncode != 0:
        raise BenchError(f"{arguments[0]} failed:\n{result.stderr}")
    return result.stdout


def units_that_fit() -> dict[tuple[str, int, int], int]:
    """By map, baud rate and interval in seconds."""
    names = [row.split()[0] for row in _output("maps").splitlines()[1:]]
    names = [name for name in names if _output("maps", name).startswith("REGISTER")]
    cases = [(name, baud, interval) for name in names for baud in BAUDS for interval in INTERVALS]
    # `check` prints whole percents. Milliseconds in place of seconds give three more digits.
    config = "".join(f'[[bus]]\nname = "{bus}"\nport = "./{bus}"\nbaud = {baud}\ninterval = "{interval}ms"\n'
                     f'settings_interval = "60ms"\n[[bus.device]]\nname = "{bus}"\naddress = 1\nmap = "{name}"\n'
                     for bus, (name, baud, interval) in enumerate(cases))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "site.toml").write_text(config)
        loads = re.findall(r"(\d+) % busy", _output("check", f"--config.file={folder}/site.toml"))
    return {case: min(int(100_000 / (int(load) + 0.5)), ADDRESSES) for case, load in zip(cases, loads, strict=True)}


def capacity_table() -> str:
    fit = units_that_fit()
    rows = [[f"`{name}`", *(" / ".join(str(fit[name, baud, interval]) for baud in BAUDS) for interval in INTERVALS)]
            for name in sorted({name for name, _, _ in fit})]
    return table(["map", *(f"{interval} s" for interval in INTERVALS)], rows)
