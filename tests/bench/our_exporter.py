"""cooling_exporter on one line or many, with its defaults but for the interval."""
import json
import secrets
from pathlib import Path

import coolrow
from line import Line
from programs import BINARY, Stage, free_port
from scrape import fetch

WRITABLE = "supply_air_temperature_setpoint"


def device_name(bus: int, unit: int) -> str:
    return f"crac-{bus}-{unit}"


class Exporter:
    name = "cooling_exporter"

    def __init__(self, stage: Stage, *lines: Line, interval: str = "0s", writes: bool = False,
                 binary: Path = BINARY, listen_only: bool = False, flags: tuple[str, ...] = ()) -> None:
        folder = stage.folder("exporter")
        self.lines = lines
        self.port = free_port()
        self.token = secrets.token_hex()
        config = f'interval = "{interval}"\n'
        for bus, line in enumerate(lines):
            config += f'[[bus]]\nname = "bus-{bus}"\nport = "{line.port}"\nbaud = {line.baud}\n'
            config += "listen_only = true\n" * listen_only
            for unit in line.units:
                config += f'[[bus.device]]\nname = "{device_name(bus, unit)}"\naddress = {unit}\n'
                config += 'map = "iteaq-coolrow5000"\n' + (f'writable = ["{WRITABLE}"]\n' * writes)
        if writes:
            (folder / "token").touch(0o600)
            (folder / "token").write_text(self.token)
            config += '[writes]\naudit_log = "audit.jsonl"\n[[writes.token]]\nname = "bench"\nfile = "token"\n'
        (folder / "site.toml").write_text(config)
        self.program = stage.start(folder, binary, f"--config.file={folder}/site.toml", f"--maps.dir={lines[0].maps}",
                                   f"--web.listen-address=127.0.0.1:{self.port}", *flags)

    def wait_until_ready(self) -> None:
        self.program.wait_for(lambda: fetch(self.port, "/-/ready")[0] == 200, "every unit to be tried")

    def registers(self, bus: int = 0) -> coolrow.Registers:
        """Puts the decoded points together again."""
        read: coolrow.Registers = {}
        for unit in self.lines[bus].units:
            for point in json.loads(fetch(self.port, f"/api/v1/devices/{device_name(bus, unit)}")[1])["points"]:
                place, value = (unit, point["address"]), point["value"]
                if value is None:
                    continue
                if point["bit"] is not None:
                    read[place] = read.get(place, 0) | value << point["bit"]
                elif point["address"] in coolrow.NUMBERS:
                    read[place] = round(value * 10)
                elif point["kind"] == "state":
                    read[place] = coolrow.STATE_ON if value == "on" else -1
        return read
