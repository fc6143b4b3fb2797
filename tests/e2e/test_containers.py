"""What can be shown of the container's files without an engine. tests/dist runs the image itself."""
import shutil
import signal
import subprocess
import sys

import yaml

from rig import ROOT, Process, free_port, run

FOLDER = ROOT / "packaging/compose"
SERVICES = yaml.safe_load((FOLDER / "compose.yml").read_text().replace("${COOLING_FILES:-..}", "../.."))["services"]
OWN_FILES = {"./chat_relay.toml": ROOT / "alerts/alertmanager/examples/chat_relay.toml"}


def mount(service, root):
    """Lays out in `root` the files that the service would see."""
    for volume in SERVICES[service]["volumes"]:
        source, target = volume.split(":")[:2]
        if source.startswith("."):
            place = root / target.lstrip("/")
            place.parent.mkdir(parents=True, exist_ok=True)
            source = OWN_FILES.get(source, FOLDER / source)
            (shutil.copytree if source.is_dir() else shutil.copy)(source, place)


def test_the_compose_file_gives_each_service_its_files(tmp_path):
    for service in SERVICES:
        mount(service, tmp_path)
    assert run("--version").stdout.split()[1] in SERVICES["exporter"]["image"]
    checked = subprocess.check_output(["promtool", "check", "config", tmp_path / "etc/prometheus/prometheus.yml"])
    assert b"fleet.rules.yml" in checked
    assert (tmp_path / "etc/alertmanager/alertmanager.yml").is_file()
    provisioning = tmp_path / "etc/grafana/provisioning/dashboards/cooling.yaml"
    provider = yaml.safe_load(provisioning.read_text())["providers"][0]
    home = SERVICES["grafana"]["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    assert home.startswith(provider["options"]["path"]) and (tmp_path / home.lstrip("/")).is_file()


def test_the_compose_file_has_the_time_zone_and_storage():
    for service in "exporter", "alertmanager", "grafana":
        assert SERVICES[service]["environment"]["TZ"] == "${TZ:-UTC}"
    assert "state:/var/lib/cooling-exporter" in SERVICES["exporter"]["volumes"]


def test_the_relay_starts_by_the_compose_files_command(rig):
    mount("relay", rig.folder)
    _, *words = (f"{rig.folder}{word}" if word.startswith("/") else word for word in SERVICES["relay"]["command"])
    relay = rig.own(Process([sys.executable, "-B", *words, "--host=127.0.0.1", "--port=0"], rig.folder / "relay.log"))
    relay.exit_codes = (-signal.SIGTERM,)
    relay.wait_for_log("listening on")


def test_healthcheck_tells_a_running_exporter_from_none(rig):
    exporter = rig.exporter(rig.simulator({1: "et2017"}).bus())
    assert run("healthcheck", "--url", exporter.url + "/").stdout == "healthy\n"
    lost = run("healthcheck", "--url", f"http://127.0.0.1:{free_port()}")
    assert (lost.returncode, "refused" in lost.stderr) == (1, True)
    wrong = run("healthcheck", "--url", exporter.url + "/elsewhere")
    assert (wrong.returncode, "404" in wrong.stderr) == (1, True)
