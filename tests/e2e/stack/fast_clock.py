"""Runs an exporter on a faster clock, so that the findings' delays pass in a test's time."""
import functools
import os
import subprocess
import tempfile
import time
from pathlib import Path

_FOLDER = tempfile.TemporaryDirectory(prefix="fast-clock-")


@functools.cache
def _libraries():
    faketime, = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    waits = f"{_FOLDER.name}/fast_waits.so"
    subprocess.run(["c++", "-shared", "-fPIC", "-o", waits, Path(__file__).with_name("fast_waits.cpp")], check=True)
    return f"{waits} {faketime}"


def faster(speed):
    """The environment of a program whose clocks and waits run `speed` times as fast. Its timeouts shrink too."""
    return os.environ | {"LD_PRELOAD": _libraries(), "FAKETIME": f"+0 x{speed}", "CLOCK_SPEED": str(speed)}


class Clock:
    """A faster clock that can also skip ahead and slow down, for the one program that is started now with `env`."""

    def __init__(self, file, speed):
        self.file, self.speed, self.ahead, self.began = file, speed, 0, time.monotonic()
        self.env = faster(speed) | {"FAKETIME_TIMESTAMP_FILE": str(file), "FAKETIME_NO_CACHE": "1"}
        del self.env["FAKETIME"]
        self.skip(0)

    def minutes(self):
        return (self.ahead + (time.monotonic() - self.began) * self.speed) / 60

    def skip(self, seconds):
        self.ahead += seconds
        self.file.with_suffix(".next").write_text(f"+{self.ahead:.0f} x{self.speed}\n")
        self.file.with_suffix(".next").replace(self.file)

    def slow_down(self):
        """To the real pace. The margin keeps it from stepping back."""
        gained, self.speed = (time.monotonic() - self.began + 1) * (self.speed - 1), 1
        self.skip(gained)
