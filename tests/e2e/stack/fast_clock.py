"""Runs an exporter on a faster clock, so that the findings' delays pass in a test's time."""
import functools
import os
import subprocess
import tempfile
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
