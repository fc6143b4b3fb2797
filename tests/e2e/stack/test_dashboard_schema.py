"""The dashboards against Grafana's schemas and registries, and that those checks can fail."""
import json
import re

import pytest
from grafana_library import DASHBOARDS, FOLDER, Grafana, npm
from rig import run

COMMITTED = sorted(DASHBOARDS.rglob("*.json"))

# A text of a good dashboard, what replaces it, and part of the complaint.
FAULTS = [
    ('"type": "timeseries"', '"type": "timeserie"', "schema 13"),
    ('"graphMode": "none"', '"graphMode": "nothing"', "schema 10"),
    ('"textMode"', '"txtMode"', "txtMode"),
    ('"spanNulls":false', '"spanNulls":"no"', "schema 13"),
    ('"mergeValues"', '"mergedValues"', "mergedValues"),
    ('"showHeader":true', '"showHeader":1', "schema 10"),
    ('"legendFormat"', '"legend"', "schema 13"),
    ('"type":"regex"', '"type":"regexp"', "schema 13"),
    ('"fill":"dash"', '"fill":"dashes"', "schema 10"),
    ('"type":"datasource"', '"type":"source"', "schema 13"),
    ('"celsius"', '"celcius"', "unknown unit celcius"),
    ('"#1F7A33"', '"greem"', "unknown colour greem"),
    ('"palette-classic"', '"palette-plain"', "unknown colour mode"),
    ('["last"]', '["latest"]', "unknown reducer"),
    ('"sortBy"', '"sortedBy"', "unknown transformation"),
    ('"byName"', '"byTitle"', "unknown matcher"),
    ('"custom.lineStyle"', '"custom.lineType"', "custom.lineType"),
    ("${device:", "${unit:", "unknown variable unit"),
    ('"uid":"${datasource}"', '"uid":"abc"', "a fixed data source"),
    ('"refId": "B"', '"refId": "A"', "two queries of one refId"),
    ('"id": 3,', '"id": 2,', "a repeated id"),
    ('"x":6,', '"x":5,', "overlaps panel 2"),
    ('"w":18,', '"w":19,', "outside the grid"),
    ('"cooling-map-et2017"', f'"{"x" * 41}"', "a bad UID"),
]


@pytest.fixture(scope="module")
def grafana(module_rig):
    return module_rig.own(Grafana(module_rig.base("grafana")))


def generate(folder, *flags):
    result = run("generate", "grafana", "--output", folder, *flags)
    assert result.returncode == 0, result.stderr
    return {path.relative_to(folder / "dashboards").as_posix(): path for path in folder.rglob("*.json")}


def test_the_checker_passes_tsc_and_eslint(grafana):
    npm("run", "lint")


def test_the_lock_file_names_no_registry():
    packages = json.loads((FOLDER / "package-lock.json").read_text())["packages"]
    assert [name for name, package in packages.items() if "resolved" in package] == []


def test_every_dashboard_passes_in_english_and_chinese(grafana, tmp_path):
    files = COMMITTED + list(generate(tmp_path, "--language", "zh").values())
    assert len(files) == 66
    assert grafana.problems(files) == [[]] * len(files)


def test_each_planted_fault_is_found(grafana, tmp_path):
    good = (DASHBOARDS / "et2017.json").read_text()
    files = [tmp_path / f"{index}.json" for index in range(len(FAULTS))]
    for file, (right, wrong, _) in zip(files, FAULTS):
        assert right in good
        file.write_text(good.replace(right, wrong))
    for (_, wrong, complaint), problems in zip(FAULTS, grafana.problems(files), strict=True):
        assert complaint in "\n".join(problems), wrong


def test_uids_are_those_that_links_were_made_to():
    dashboards = {path.stem: json.loads(path.read_text()) for path in COMMITTED}
    fleet = {"wall": "cooling-wall", "bus": "cooling-bus"}
    for name, dashboard in dashboards.items():
        assert dashboard["uid"] == fleet.get(name, f"cooling-map-{name}")
        linked = {re.match(r"/d/([\w-]+)\?", link["url"])[1] for link in dashboard["links"] if "url" in link}
        assert linked == set(fleet.values()) - {dashboard["uid"]}
        assert [link["tags"] for link in dashboard["links"] if "tags" in link] == [["cooling-map"]]
        variables = [variable["name"] for variable in dashboard["templating"]["list"]]
        assert variables == ["datasource", "job", "instance", *["room"] * (name in fleet), "device"]
        assert ("cooling-map" in dashboard["tags"]) == (name not in fleet)


def test_no_link_carries_a_unit_to_another_model_or_a_past_time_to_the_wall():
    for path in COMMITTED:
        for link in json.loads(path.read_text())["links"]:
            assert not link.get("includeVars") and "device" not in link.get("url", "")
            assert link["keepTime"] != ("cooling-wall" in link.get("url", ""))


def test_no_filter_is_asked_again_after_the_page_has_loaded():
    """Grafana would then replace a chosen room that has no samples in the time range by another room."""
    for path in COMMITTED:
        assert {variable.get("refresh", 1) for variable in json.loads(path.read_text())["templating"]["list"]} == {1}


@pytest.mark.parametrize("language", ["en", "zh"])
def test_no_query_is_longer_than_800_characters_even_for_a_large_map(rig, language):
    kinds = ['"measurement", unit = "°C"', '"measurement", unit = "h"', '"setting", unit = "bar"', '"status"',
             '"alarm", severity = "warning"', '"state", states = "mode"']
    text = 'format = 1\ntitle = { en = "Large", zh = "大" }\ndialect = { numbering = 0 }\n'
    text += "".join(f'states.mode.step_{n} = {{ code = {n}, en = "Step", zh = "档" }}\n' for n in range(50))
    text += "".join(f'points.{"long_" * 10}{n} = {{ register = {n}, kind = {kinds[n % 6]}, en = "P", zh = "点" }}\n'
                    for n in range(300))
    files = generate(rig.folder / "out", "--language", language, rig.maps(**{"x" * 64: text}))
    panels = [panel for path in files.values() for panel in json.loads(path.read_text())["panels"]]
    assert max((target["expr"] for panel in panels for target in panel.get("targets", [])), key=len)[800:] == ""
    shown = files["x" * 64 + ".json"].read_text()
    assert [n for n in range(300) if not re.search(rf"long_{n}\b", shown)] == []


def test_no_maps_name_takes_another_dashboards_file_uid_or_title(grafana, rig):
    names = ["wall", "bus", "fleet", "provisioning", "x" * 27, "x" * 28, "x" * 63 + "a", "x" * 63 + "b"]
    variant = f'format = 1\nextends = "et2017"\ntitle = {{ en = "{"é" * 250}", zh = "长" }}\n'
    files = generate(rig.folder / "out", rig.maps(**dict.fromkeys(names, variant)))
    dashboards = {name: json.loads(path.read_text()) for name, path in files.items()}
    assert len(dashboards) == len(COMMITTED) + len(names)
    assert dashboards["fleet/wall.json"]["uid"] == "cooling-wall"
    assert dashboards["wall.json"]["uid"] == "cooling-map-wall"
    for key, longest in (("uid", 40), ("title", 189)):
        values = {dashboard[key] for dashboard in dashboards.values()}
        assert len(values) == len(dashboards) and max(map(len, values)) <= longest
    long_uid = dashboards["x" * 28 + ".json"]["uid"]
    assert long_uid == "cooling-map-xxxxxxxxxxx-669f9ee2cd17ad15"
    assert long_uid in files["fleet/bus.json"].read_text()
