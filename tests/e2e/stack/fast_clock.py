"""Runs an exporter on a faster clock, so that the findings' delays pass in a test's time."""
import os
from pathlib import Path


def faster(speed):
    """The environment of a program whose clocks and waits run `speed` times as fast. Its timeouts shrink too."""
    library, = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    return os.environ | {"LD_PRELOAD": str(library), "FAKETIME": f"+0 x{speed}"}
