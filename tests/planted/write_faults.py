"""Plants known faults in the write sequencer, one at a time, and checks that the exploration finds each.

Run it by hand after a change to the sequencer or to its model, with a build that compiles each file alone:

    cmake -S . -B build/plant -G Ninja -DCMAKE_BUILD_TYPE=Debug && python3 tests/planted/write_faults.py build/plant

The sources stay as they are: a changed copy of one file is compiled, and linked ahead of the library.
"""
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

CONTROL = Path(__file__).resolve().parents[2] / "exporter/control"


class Fault(NamedTuple):
    name: str
    file: str
    right: str
    wrong: str


FAULTS = [
    Fault("a unit's writes go out in any order", "sequencer.cpp",
          "queue.jobs.push_back(std::move(job));", "queue.jobs.push_front(std::move(job));"),
    Fault('an "on" is unchanged while an "off" may still take effect', "sequencer.cpp",
          "before.confirms && at_rest &&", "before.confirms && (at_rest || order.switches_on()) &&"),
    Fault('a restart forgets an "off"', "recovery.cpp", "past.record(std::move(write));", ""),
    Fault('an "off" is remembered by name', "history.cpp",
          "of(unit_of(config, device), device.name,", "of(UnitId{device.name}, device.name,"),
    Fault('a unit that holds a stored "off" counts as running', "interlocks.cpp",
          "return seen->commanded == false ? Power::stopping : Power::running;", "return Power::running;"),
    Fault("a write that waits for the line is not decided again", "sequencer.cpp",
          "if (!job->has_gone_out()) start_over(queue, job);",
          "if (job->stage < Stage::cleared) start_over(queue, job);"),
    Fault('writes to other units turn an "on" away', "sequencer.cpp",
          "if (queue.jobs.size() < queue_limit_) return true;",
          "std::size_t all = 0; for (const auto& other : queues_) all += other.second.jobs.size();"
          "if (all >= queue_limit_) return false; if (queue.jobs.size() < queue_limit_) return true;"),
    Fault("an acknowledgement passes for a read-back", "sequencer.cpp",
          "} else if (!readable) {",
          "} else if (acknowledged) { finish(*queue, job, outcome_of(Result::verified, \"\"));"
          "} else if (!readable) {"),
    Fault("a unit that cannot cool holds up an interlock", "interlocks.cpp",
          "if (!seen->stopping_alarm.empty())", "if (false)"),
    Fault("a unit that is configured twice counts as two", "interlocks.cpp",
          'if (!member.twins.empty()) return', "if (false) return"),
    Fault('an "off" is charged only to the port that it was sent on', "interlocks.cpp",
          "  subtract_stray_offs(situation, interlock, order, count);", ""),
    Fault("a unit in maintenance holds up an interlock", "interlocks.cpp",
          "if (situation.maintenance.contains(devices[member.device].name))", "if (false)"),
    Fault("a write that already waits goes to a unit in maintenance", "sequencer.cpp",
          "refusal && !job->has_gone_out()", "refusal && job->stage == Stage::waiting"),
]


def finding(build: Path, fault: Fault, scratch: Path) -> str | None:
    """Gives the exploration's first complaint about the faulty sequencer."""
    source = CONTROL / fault.file
    text = source.read_text()
    if text.count(fault.right) != 1:
        sys.exit(f"{source} no longer holds this exactly once: {fault.right}")
    copy, planted, program = scratch / fault.file, scratch / "planted.o", scratch / "control_test"
    copy.write_text(text.replace(fault.right, fault.wrong))
    commands = json.loads((build / "compile_commands.json").read_text())
    compile_words = shlex.split(next(entry["command"] for entry in commands if Path(entry["file"]) == source))
    subprocess.run([*compile_words[:compile_words.index("-o")], "-w", "-c", copy, "-o", planted], cwd=build, check=True)
    link = subprocess.check_output(["ninja", "-t", "commands", "-s", "tests/unit/control_test"], cwd=build, text=True)
    link_words = shlex.split(link.split("&&")[1])
    link_words[link_words.index("-o") + 1] = str(program)
    subprocess.run([link_words[0], planted, *link_words[1:]], cwd=build, check=True)
    for test in ("Exploration.Random*", "Exploration.EveryShort*"):
        run = subprocess.run([program, f"--gtest_filter={test}"], capture_output=True, text=True,
                             env={"WRITE_HISTORIES": "100000", **os.environ})
        if found := re.search(r"history \d+: promise \d is broken.*", run.stdout):
            return found[0]
    return None


def main(build: Path) -> int:
    subprocess.run(["ninja", "--quiet", "control_test"], cwd=build, check=True)
    missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for fault in FAULTS:
            found = finding(build, fault, Path(scratch))
            print(f"{fault.name}\n    {found or 'NOT FOUND'}", flush=True)
            missed += found is None
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
