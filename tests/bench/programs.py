"""Starts and stops the programs of a benchmark, and reads their memory and CPU time from the kernel."""
import contextlib
import itertools
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("COOLING_EXPORTER", ROOT / "build/release/cooling_exporter")).resolve()

# Zabbix agent 2 takes no port above 32767, so the kernel cannot choose one.
_ports = itertools.count(12000 + os.getpid() % 7000)


class BenchError(Exception):
    """A program failed or read a wrong value, so the run's figures would mean nothing."""


def free_port() -> int:
    while True:
        port = next(_ports)
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


class Program:
    def __init__(self, command: list[str], log_file: Path, piped: bool) -> None:
        self.log_file = log_file
        with log_file.open("w") as log:
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                                            stdout=subprocess.PIPE if piped else log, stderr=log, text=True)

    def failure(self, what: str) -> BenchError:
        return BenchError(f"{what}; the log of {self.log_file.parent.name} ends:\n{self.log_file.read_text()[-2000:]}")

    def wait_for(self, condition: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + 120
        while True:
            with contextlib.suppress(ConnectionRefusedError):
                if condition():
                    return
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise self.failure(f"waited in vain for {what}")
            time.sleep(0.05)

    def resident_mib(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024

    def cpu_seconds(self) -> float:
        """From the scheduler's nanoseconds: an idle daemon uses too few clock ticks to count."""
        threads = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9

    def stop(self) -> None:
        # collectd would first finish its round, and nothing here has anything to save.
        self.process.kill()
        self.process.communicate()


class Stage(contextlib.ExitStack):
    """Gives programs a folder each. At its end it stops them in reverse order and removes the folders."""

    def folder(self, role: str) -> Path:
        return Path(self.enter_context(tempfile.TemporaryDirectory(prefix=f"{role}-")))

    def start(self, folder: Path, *command: object, piped: bool = False) -> Program:
        program = Program([str(word) for word in command], folder / "log", piped)
        self.callback(program.stop)
        return program
