"""The repository's own rules: which folder may use which, no vendor in the code, and links that lead somewhere."""
import re
import tomllib

from rig import ROOT

# A folder may also use whatever these use.
USES = {
    "text": [],
    "modbus": [],
    "snmp": [],
    "map": ["modbus", "snmp", "text"],
    "source": ["map"],
    "bus": ["source"],
    "agent": ["source"],
    "capture": ["modbus", "snmp", "text"],
    "sim": ["map", "capture"],
    "config": ["bus", "agent"],
    "health": ["config"],
    "control": ["config"],
    "memory": ["health"],
    "site": ["memory", "control"],
    "metrics": ["site"],
    "http": ["text"],
    "web": ["metrics", "http"],
    "commission": ["bus", "agent", "capture"],
    "generate": ["map"],
    "backtest": ["health", "http"],
    "cli": ["web", "backtest", "commission", "generate", "sim"],
}
SOURCES = [path for top in ("drivers", "exporter") for path in (ROOT / top).rglob("*.[ch]pp")]


def may_use(folder):
    return {folder}.union(*map(may_use, USES[folder]))


def test_folders_depend_on_each_other_one_way_only():
    assert len(SOURCES) > 100
    for path in SOURCES:
        folder = path.relative_to(ROOT).parts[1]
        # The tables of conditions and of kinds are headers only, so that the loader and the generator can share them.
        text = re.sub(r'#include "exporter/health/(condition|kinds|needs).hpp"', "", path.read_text())
        used = set(re.findall(r'#include "(?:drivers|exporter)/(\w+)/', text))
        assert used <= may_use(folder), path


def vendor_names():
    """The words of the maps' names and the capitalised ones of their titles, but for the words of the trade."""
    vocabulary = ROOT / "maps/vocabulary.toml"
    names = set()
    for path in set((ROOT / "maps").glob("*.toml")) - {vocabulary}:
        title = tomllib.loads(path.read_text())["title"]
        names.update(re.findall(r"\w{3,}", path.stem), re.findall(r"\w*[A-Z]\w{2,}", title["en"]))
        names.update(re.findall(r"^[\u4e00-\u9fff]{2}", title["zh"]))
    trade = vocabulary.read_text().lower() + " crac computer single dual 机房"
    return {name.lower() for name in names if not re.search(rf"\b{name.lower()}", trade)} | {"crac.v2"}


def test_no_vendor_is_named_in_the_code():
    names = vendor_names()
    assert {"iteaq", "coolrow", "liebert", "sdm120", "维谛"} <= names
    vendor = re.compile(f"(?<![a-z])({'|'.join(names)})", re.I)
    assert [(path, found[0]) for path in SOURCES if (found := vendor.search(path.read_text()))] == []


def test_every_link_in_the_docs_leads_to_a_file_and_a_heading():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], \
                    f"{page}: {target}#{anchor}"
