"""The repository's own rules: which folder may use which, no vendor in the code, and links that lead somewhere."""
import re

from rig import ROOT

MAY_USE = {
    "modbus": set(),
    "map": {"modbus"},
    "bus": {"modbus", "map"},
    "sim": {"modbus", "map"},
    "generate": {"modbus", "map"},
    "config": {"modbus", "map", "bus"},
    "control": {"modbus", "map", "bus", "config"},
    "metrics": {"modbus", "map", "bus", "config", "control"},
    "web": {"modbus", "map", "bus", "config", "control", "metrics"},
    "cli": {"modbus", "map", "bus", "sim", "config", "control", "metrics", "web", "generate"},
}
SOURCES = [path for top in ("drivers", "exporter") for path in (ROOT / top).rglob("*.[ch]pp")]


def test_folders_depend_on_each_other_one_way_only():
    assert len(SOURCES) > 100
    for path in SOURCES:
        folder = path.relative_to(ROOT).parts[1]
        used = set(re.findall(r'#include "(?:drivers|exporter)/(\w+)/', path.read_text()))
        assert used <= MAY_USE[folder] | {folder}, path


def test_no_vendor_is_named_in_the_code():
    vendor = re.compile("coolrow|iteaq|cybercool|et2017|airsys|crac.v2", re.I)
    assert [path for path in SOURCES if vendor.search(path.read_text())] == []


def test_every_link_in_the_docs_leads_to_a_file_and_a_heading():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], \
                    f"{page}: {target}#{anchor}"
