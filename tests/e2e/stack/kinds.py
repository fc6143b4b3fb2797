"""The table of kinds in exporter/health/kinds.hpp, read as text."""
import re
from collections import namedtuple

from rig import ROOT

Kind = namedtuple("Kind", "name alert subject")
KINDS = [Kind(name, alert, subject or "device") for name, alert, subject in re.findall(
    r'\.name = "(\w+)",\s*\.alert = "(\w+)",\s*(?:\.subject = Subject::(\w+))?',
    (ROOT / "exporter/health/kinds.hpp").read_text())]
