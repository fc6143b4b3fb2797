"""The CoolRow's registers as its manual lists them, what the benchmark puts in them, and the wire limit.

Nothing here comes from the exporter's map or planner.
"""
from dataclasses import dataclass

UNITS = 16
TURNAROUND = 0.005
BLOCK = 39  # 40001 to 40039; a second request would cost more than crossing 40034 to 40038
SYNC_BYTES = 5

# By wire address: 40001 is 0. All are in tenths.
NUMBERS = dict(enumerate([
    "return_air_temperature", "return_air_humidity", "supply_air_temperature_1", "supply_air_temperature_2",
    "discharge_pressure", "suction_pressure", "discharge_temperature", "suction_temperature"]))
NUMBERS |= {12 + probe: f"remote_temperature_{probe}" for probe in range(1, 17)}
NUMBERS |= {29: "supply_air_temperature_setpoint", 30: "return_air_temperature_setpoint",
            31: "remote_temperature_setpoint", 32: "humidity_setpoint", 38: "fan_speed"}
# One bit of each of the three alarm words and of the mode word, which has others that stay 0.
BITS = {8: ("high_temperature", 10), 9: ("smoke", 13), 10: ("phase_loss", 0), 11: ("cooling_mode", 0)}
STATE, STATE_ON = 12, 7
ADDRESSES = sorted([*NUMBERS, *BITS, STATE])

Registers = dict[tuple[int, int], int]  # by unit and wire address


def content(unit: int, address: int) -> int:
    """Differs between neighbouring units and registers, so that a reply taken for another shows."""
    if address in BITS:
        return (unit >> (address - 8) & 1) << BITS[address][1]
    if address == STATE:
        return STATE_ON
    return 60 + 7 * address + unit


def commands(unit: int) -> list[str]:
    """What makes a simulated unit hold its `content`."""
    return [*(f"raw {unit} {name} {content(unit, address)}" for address, name in NUMBERS.items()),
            *(f"set {unit} {name} {int(content(unit, address) != 0)}" for address, (name, _) in BITS.items())]


@dataclass(frozen=True)
class Score:
    right: int
    wrong: int
    missing: int


def score(read: Registers, units: list[int]) -> Score:
    right = sum(value == content(*place) for place, value in read.items())
    missing = sum((unit, address) not in read for unit in units for address in ADDRESSES)
    return Score(right, len(read) - right, missing)


def wire_limit(baud: int, sync: bool = False) -> float:
    """Seconds for one read of each unit, at 8N1."""
    character = 10 / baud
    silence = 3.5 * character if baud <= 19200 else 0.00175
    request = 8  # unit, function, address, count, CRC
    reply = 5 + 2 * BLOCK + (SYNC_BYTES if sync else 0)  # unit, function, length, data, CRC
    return UNITS * ((request + reply) * character + 2 * silence + TURNAROUND)
