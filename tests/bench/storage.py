"""What the memory costs at 16 units: resident memory, writes to the disk, the file's size, and the time of queries."""
import argparse
import contextlib
import random
import sqlite3
import statistics
import sys
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from line import Line
from our_exporter import Exporter, device_name
from programs import BenchError, Stage
from scrape import fetch

DAY = 86400
FINE_DAYS = 14
EVENTS_A_DAY = 100
STARTS_A_DAY = 16 * 3 * 24  # of compressors


def start(stage: Stage, line: Line, folder: Path, interval: str = "5s") -> Exporter:
    exporter = Exporter(stage, line, interval=interval, flags=(f"--storage.path={folder}", "--web.enable-lifecycle"))
    exporter.wait_until_ready()
    return exporter


def milliseconds(exporter: Exporter, path: str) -> float:
    began = time.perf_counter()
    status, body = fetch(exporter.port, path)
    if status != 200:
        raise BenchError(f"{path} was answered with {status}: {body[:200]}")
    return (time.perf_counter() - began) * 1000


def written_bytes(exporter: Exporter) -> int:
    """To the block layer, and without the log, whose writes are other threads'."""
    tasks = Path(f"/proc/{exporter.program.process.pid}/task").iterdir()
    store, = (task for task in tasks if (task / "comm").read_text().strip() == "storage")
    return int((store / "io").read_text().split("\nwrite_bytes:")[1].split()[0])


def measure_writes(folder: Path) -> None:
    with Stage() as stage:
        line = Line(stage, baud=115200)
        exporter = start(stage, line, folder, "200ms")
        time.sleep(2)
        saves, before = 60, written_bytes(exporter)
        for _ in range(saves):
            fetch(exporter.port, "/-/reload", "POST")
            milliseconds(exporter, "/api/v1/events?limit=1")
        save = (written_bytes(exporter) - before) / saves
        starts, before = 3, written_bytes(exporter)
        for state in ("off", "on") * starts:
            line.tell(f"set 1 cooling_mode {state}")
            time.sleep(2)
        compressor = (written_bytes(exporter) - before) / starts
    if save == 0:
        raise BenchError("this file system counts no writes; set TMPDIR to a folder on a disk")
    daily = (DAY // 300 + EVENTS_A_DAY) * save + STARTS_A_DAY * compressor
    print(f"written: {save / 1e3:.0f} kB a save, {compressor / 1e3:.0f} kB a compressor's start, "
          f"{daily / 1e6:.1f} MB a day (target 30)")


def fill_quarters(db: sqlite3.Connection, times: range) -> None:
    """In the exporter's blocks of 6 hours. They are packed, so each reading gets 1 K of noise."""
    kept = db.execute(
        "SELECT series, value, kind IN ('running', 'compressor') FROM real JOIN series ON id = series "
        "WHERE kind IN ('room_temperature', 'temperature', 'humidity', 'running', 'compressor')").fetchall()
    db.execute("DROP TABLE IF EXISTS quarters")
    db.execute("CREATE TABLE quarters (time INTEGER PRIMARY KEY, uptime INTEGER NOT NULL, unpacked_size INTEGER, "
               "lines BLOB)")
    for block in times:
        text = ""
        for moment in range(block, block + times.step, 900):
            values = [random.choice((0, 100)) if is_state else round(random.gauss(value, 100))
                      for _, value, is_state in kept]
            text += " ".join(map(str, [moment, len(kept), *(row[0] for row in kept), *values])) + "\n"
        db.execute("INSERT INTO quarters VALUES (?, 0, ?, ?)", (block, len(text), zlib.compress(text.encode())))


def fill(file: Path, days: int, events: int) -> None:
    """Repeats the series of the real run for that many days, with events spread evenly over them."""
    end = int(time.time()) // 3600 * 3600
    with contextlib.closing(sqlite3.connect(file)) as db, db:
        db.execute("CREATE TEMP TABLE real AS SELECT series, max(high) AS value FROM trends GROUP BY series")
        for table in ("trends", "spans", "events"):
            db.execute(f"DELETE FROM {table}")
        for moment in range(end - days * DAY, end, 300):
            for period in (300, 3600):
                if moment % period == 0 and (period == 3600 or moment >= end - FINE_DAYS * DAY):
                    db.execute("INSERT INTO spans VALUES (?, ?, 0)", (period, moment))
                    db.execute("INSERT INTO trends SELECT ?1, ?2, series, ?1 * 1000, value, value, "
                               "value * ?1 * 1000, 0 FROM real ORDER BY series", (period, moment))
        fill_quarters(db, range((end // DAY - days) * DAY, end - FINE_DAYS * DAY, DAY // 4))
        db.executemany(
            "INSERT INTO events VALUES (NULL, 0, ?1, ?2, 'Return air temperature above 38 °C', '回风温度高于 38 °C', "
            "NULL, NULL, ?1, ?3, 'return_air_temperature', '', 'bus-0', '', 'threshold', "
            "'threshold.' || ?3 || '.return_air_temperature.warning.above', 'warning', '', '', '', '', '')",
            ((end - days * DAY + i * days * DAY // events, ("finding_started", "finding_ended")[i % 2],
              device_name(0, i // 2 % 16 + 1)) for i in range(events)))
    with contextlib.closing(sqlite3.connect(file)) as db:
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    print(f"{days} days, {events:,} events: {file.stat().st_size / 1e6:.1f} MB")


def measure_queries(folder: Path) -> None:
    unit, month = device_name(0, 1), time.strftime("%Y-%m", time.localtime(time.time() - 31 * DAY))
    paths = ["/?view=events", f"/?view=events&device={unit}", "/api/v1/events?from=2000-01-01",
             f"/api/v1/events?device={unit}&type=write", "/api/v1/events?type=finding_ended&room=none",
             f"/?view=report&month={month}", f"/?view=chart&device={unit}&range=year"]
    with Stage() as stage, ThreadPoolExecutor(1) as pool:
        exporter = start(stage, Line(stage, sync=True), folder)
        alone = [milliseconds(exporter, "/metrics") for _ in range(50)]
        print(f"  resident: {exporter.program.resident_mib():.1f} MiB (target 9)")
        asking = pool.submit(lambda: [statistics.median(milliseconds(exporter, path) for _ in range(3))
                                      for path in paths])
        beside = [milliseconds(exporter, "/metrics")]
        while not asking.done():
            beside.append(milliseconds(exporter, "/metrics"))
        for path, taken in zip(paths, asking.result()):
            print(f"  {taken:6.1f} ms (target 200)  {path}")
        print(f"  a scrape: {statistics.median(alone):.1f} ms alone; beside those {statistics.median(beside):.1f} ms, "
              f"at worst {max(beside):.1f}")
        print(f"  resident after them: {exporter.program.resident_mib():.1f} MiB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=400)
    parser.add_argument("--events", type=int, default=1_000_000)
    options = parser.parse_args()
    with Stage() as stage:
        folder = stage.folder("storage")
        measure_writes(folder)
        for days, events in ((options.days // 10, None), (options.days, None), (options.days, options.events)):
            fill(folder / "memory.db", days, events or days * EVENTS_A_DAY)
            measure_queries(folder)


if __name__ == "__main__":
    try:
        main()
    except BenchError as error:
        sys.exit(f"error: {error}")
