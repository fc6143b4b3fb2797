"""Backtests simulated rooms: a healthy year of each cooling map, each planted failure, and the speed of a long file."""
import argparse
import datetime
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from markdown_text import table
from programs import BINARY

ROOM_MAPS = ["iteaq-coolrow5000", "airsys-cybercool", "airsys-cybercool-water", "crac-v2-single", "crac-v2-dual",
             "crac-v2-chilled-water", "vertiv-icom"]
LONE_MAPS = ["et2017", "envicool-cabinet", "airsys-chiller"]
HEALTHY = {"5 min, 0.1 K": ["--interval=5m"],
           "15 min, 0.5 K, turns of 6 h": ["--interval=15m", "--probe-step=0.5", "--turn-hours=6"],
           "15 min, 1 K": ["--interval=15m", "--probe-step=1"]}
# The finding that each failure should give, and for how many hours it lasts.
PLANTED = {"loss": ("air_warming", 3), "not-cooling": ("unit_not_cooling", 3), "freeze": ("readings_frozen", 12),
           "weak": ("weak_unit", 240), "mildly-weak": ("weak_unit", 840)}
BEGINS = datetime.datetime(2026, 6, 1, tzinfo=datetime.timezone.utc)
FAILS_AFTER_HOURS = 60

Finding = dict[str, str]


def site(folder: Path, map_name: str, units: int) -> str:
    text = '[[bus]]\nname = "a"\nport = "./no-port"\n'
    for unit in range(units):
        text += (f'[[bus.device]]\nname = "u{unit + 1}"\naddress = {unit + 1}\nmap = "{map_name}"\n'
                 f'labels = {{ room = "{unit // 4}" }}\n')
    (folder / "site.toml").write_text(text)
    return f"--config.file={folder / 'site.toml'}"


def write_history(folder: Path, config: str, *flags: str) -> Path:
    with open(folder / "history.csv", "wb") as history:
        subprocess.run([BINARY, "simulate-history", config, f"--from={BEGINS.isoformat()}", *flags], stdout=history,
                       check=True)
    return folder / "history.csv"


def backtest(folder: Path, config: str, *flags: str) -> list[Finding]:
    command = [str(BINARY), "backtest", config, "--json", str(write_history(folder, config, *flags))]
    found: list[Finding] = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["findings"]
    return found


def healthy(folder: Path) -> bool:
    rows, good = [], True
    for index, name in enumerate(ROOM_MAPS + LONE_MAPS):
        row = [f"`{name}`"]
        for variant, flags in enumerate(HEALTHY.values()):
            found = backtest(folder, site(folder, name, 4 if name in ROOM_MAPS else 1), "--days=365",
                             f"--seed={index * len(HEALTHY) + variant + 1}", *flags)
            good = good and len(found) <= 12 and all(one["severity"] != "critical" for one in found)
            kinds = [one["finding"] for one in found]
            row.append(", ".join(f"{kinds.count(kind)} `{kind}`" for kind in sorted(set(kinds))) or "0")
        rows.append(row)
    print(table(["map", *HEALTHY], rows))
    return good


def span(minutes: float) -> str:
    return f"{minutes:.0f} min" if minutes < 180 else f"{minutes / 60:.0f} h"


def planted(folder: Path) -> bool:
    rows, good = [], True
    for failure, (kind, hours) in PLANTED.items():
        # Only these maps have a supply air temperature.
        names = ROOM_MAPS[:3] if kind == "unit_not_cooling" else ROOM_MAPS
        for interval in ("1m", "15m"):
            delays, again, others = [], 0, 0
            for seed, name in enumerate(names, 1):
                found = [one for one in backtest(folder, site(folder, name, 2), f"--days={hours // 24 + 5}",
                                                 f"--interval={interval}", f"--seed={seed}", f"--failure={failure}",
                                                 f"--after-hours={FAILS_AFTER_HOURS}", f"--for-hours={hours}")
                         if one["finding"] == kind and (failure != "loss" or one["severity"] == "critical")]
                starts = [datetime.datetime.fromisoformat(one["start"]) for one in found if one["device"] == "u1"]
                delays += [(start - BEGINS).total_seconds() / 60 - FAILS_AFTER_HOURS * 60 for start in starts[:1]]
                again += len(starts[1:])
                others += 0 if failure == "loss" else len(found) - len(starts)
            good = good and len(delays) == len(names) and min(delays) >= 0 and others == 0
            times = [span(pick) for pick in (statistics.median(delays), max(delays))] if delays else ["", ""]
            rows.append([f"`{failure}`", interval, f"{len(delays)} of {len(names)}", *times, str(again), str(others)])
    print(table(["failure", "rows", "found", "median", "slowest", "found again", "another unit blamed"], rows))
    return good


def speed(folder: Path) -> bool:
    config, rows, seconds = site(folder, ROOM_MAPS[0], 16), [], 0.0
    for days in (30, 365):
        history = write_history(folder, config, f"--days={days}")
        process = subprocess.Popen([BINARY, "backtest", config, history], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            return False
        seconds = usage.ru_utime + usage.ru_stime
        rows.append([str(days), f"{history.stat().st_size / 1e6:.0f} MB", f"{seconds:.1f} s",
                     f"{usage.ru_maxrss / 1024:.0f} MiB"])
    print(table(["days of 16 units", "file", "CPU time", "peak memory"], rows))
    return seconds <= 30


def main() -> None:
    parts = {part.__name__: part for part in (healthy, planted, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if parts[parser.parse_args().part](Path(folder)) else "a goal was missed")


if __name__ == "__main__":
    main()
