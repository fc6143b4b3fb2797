"""collectd's modbus plugin, which sends a request for each value, behind its write_prometheus plugin."""
import re

import coolrow
from line import Line
from programs import Stage, free_port
from scrape import fetch

# Two words of bits go into one value, which saves it two requests a unit. All four would not fit in a double.
PAIRS = (8, 10)
READS = [address for address in coolrow.ADDRESSES if address - 1 not in PAIRS]


def _config(line: Line, port: int) -> str:
    data = "".join(f'<Data "r{address}">\nRegisterBase {address}\nRegisterCmd ReadHolding\nType gauge\n'
                   f'RegisterType {"Uint32" if address in PAIRS else "Int16"}\nInstance "r{address}"\n</Data>\n'
                   for address in READS)
    collect = "".join(f'Collect "r{address}"\n' for address in READS)
    units = "".join(f'<Slave {unit}>\nInstance "u{unit}"\n{collect}</Slave>\n' for unit in line.units)
    # An interval shorter than a round makes it poll without pause; Timeout keeps values for that many intervals.
    return f"""Hostname "bench"
FQDNLookup false
Timeout 120
ReadThreads 1
WriteThreads 1
TypesDB "/usr/share/collectd/types.db"
LoadPlugin modbus
LoadPlugin write_prometheus
<Plugin write_prometheus>
Host "127.0.0.1"
Port "{port}"
</Plugin>
<Plugin modbus>
{data}<Host "bus">
Device "{line.port}"
Baudrate {line.baud}
Interval 1
{units}</Host>
</Plugin>
"""


class Collectd:
    name = "collectd"

    def __init__(self, stage: Stage, line: Line) -> None:
        folder = stage.folder("collectd")
        self.port = free_port()
        (folder / "collectd.conf").write_text(f'BaseDir "{folder}"\n' + _config(line, self.port))
        self.program = stage.start(folder, "/usr/sbin/collectd", "-f", "-C", folder / "collectd.conf")

    def registers(self) -> coolrow.Registers:
        read: coolrow.Registers = {}
        for row in re.findall(r'modbus="u(\d+)",type="r(\d+)".*\} (\S+)', fetch(self.port, "/metrics")[1]):
            unit, address, value = (int(float(field)) for field in row)
            if address in PAIRS:
                read[unit, address], read[unit, address + 1] = divmod(value, 1 << 16)
            else:
                read[unit, address] = value
        return read
