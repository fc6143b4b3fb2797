"""What `./run release` made. Each binary must do without the libraries and data files of a Linux system."""
import hashlib
import json
import re
import socket
import subprocess
import threading
import time

import openpyxl

from promises import PASSWORD, make_certificate
from rig import ROOT, Exporter, run, wait_for
from snmp_agents import Snmpd, agent_bus
from test_snmp import INROW, USER, V3


def test_the_archive_is_small_whole_and_summed(archive, unpacked):
    assert archive.stat().st_size < 10_000_000
    sums = (archive.parent / "sha256sums.txt").read_text().splitlines()
    assert f"{hashlib.sha256(archive.read_bytes()).hexdigest()}  {archive.name}" in sums
    for name in ("INSTALL.md", "CHANGELOG.md", "alerts/prometheus/fleet.rules.yml", "dashboards/fleet/wall.json",
                 "alerts/zabbix/exporter.template.yaml", "etc/cooling-exporter/web.yml", "compose/compose.yml"):
        assert (unpacked / name).is_file(), name
    assert "ExecStart=/usr/local/bin/cooling_exporter " in (unpacked / "cooling-exporter.service").read_text()
    notices = (unpacked / "NOTICES.txt").read_text()
    for words in ("libmodbus_3", "glibc 2", "GNU LESSER GENERAL PUBLIC LICENSE", "openssl 3", "Boost Software License"):
        assert words in notices


def wait_for_demo(demo):
    wait_for(lambda: demo.metrics().total("cooling_device_up") >= 6, "the demo's units")
    assert "hall-a" in demo.get("/").text


def test_the_demo_runs(rig):
    wait_for_demo(rig.demo())


def test_snmp_version_3_reads_an_agent_and_events_are_stored(rig):
    rig.secret("a", "auth-secret\n")
    rig.secret("p", "privacy-secret\n")
    exporter = rig.exporter(agent_bus(Snmpd(rig, INROW, USER).port, "apc-inrow-rc", V3),
                            f"--storage.path={rig.folder / 'storage'}")
    exporter.wait_for_value(26.3, "cooling_temperature_celsius", point="return_air_temperature")
    wait_for(lambda: exporter.get("/api/v1/events?type=exporter_started").json["events"], "the stored start")
    assert exporter.value("cooling_storage_up") == 1


def test_an_exception_is_caught_and_a_workbook_is_read(rig):
    book = openpyxl.Workbook()
    for row in (["地址", "名称"], [100, "回风温度"]):
        book.active.append(row)
    book.save(rig.folder / "list.xlsx")
    refused = run("import", rig.folder / "list.xlsx")
    assert refused.returncode == 1 and "--numbering" in refused.stderr
    assert "return_air_temperature" in run("import", rig.folder / "list.xlsx", "--numbering=0").stdout


def test_a_gbk_configuration_and_a_time_zone_by_name(rig, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Shanghai")
    simulator = rig.simulator({1: "crac-v2-single"})
    simulator("set 1 clock 2040-03-01T14:05:00+08:00")
    config = simulator.bus(keys='timeout = "5s"\nlabels = { room = "一号机房" }').replace('"u1"', '"空调甲"')
    exporter = rig.exporter(config.encode("gbk"))
    exporter.wait_for_value(1, "cooling_device_up", device="空调甲", room="一号机房")
    assert re.fullmatch(r"2040-03-01T14:0\d:\d\d\+08:00", wait_for(lambda: exporter.points("空调甲")["clock"]["value"]))
    assert 0 <= exporter.value("cooling_clock_timestamp_seconds") - 2_214_194_700 < 300


def name_server(rig):
    """Answers every question for an IPv4 address with 127.0.0.1. Gives its own address."""
    server = rig.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    server.bind(("127.0.0.77", 53))
    server.settimeout(0.1)
    stopping = threading.Event()

    def serve():
        while not stopping.is_set():
            try:
                query, client = server.recvfrom(512)
            except TimeoutError:
                continue
            wants_ipv4 = query.endswith(bytes.fromhex("0001 0001"))
            answer = bytes.fromhex("C00C 0001 0001 00000000 0004 7F000001") if wants_ipv4 else b""
            header = query[:2] + bytes.fromhex(f"8180 0001 {wants_ipv4:04} 0000 0000")
            server.sendto(header + query[12:] + answer, client)

    thread = threading.Thread(target=serve)
    thread.start()
    rig.callback(thread.join)
    rig.callback(stopping.set)
    return server.getsockname()[0]


def test_gateways_are_found_by_name_in_the_hosts_file_and_by_dns(rig, root):
    (root.path / "etc/hosts").write_text("127.0.0.1 gateway-a\n")
    (root.path / "etc/resolv.conf").write_text(f"nameserver {name_server(rig)}\n")
    (root.path / "etc/nsswitch.conf").write_text("hosts: mdns4_minimal [NOTFOUND=return] resolve myhostname\n")
    config = ""
    for address, host in enumerate(("gateway-a", "gateway-b.test"), 1):
        gateway = rig.simulator({address: "et2017"}, port="tcp://127.0.0.1:0")
        config += gateway.bus(host, 'timeout = "5s"').replace("127.0.0.1", host)
    exporter = rig.exporter(config)
    for device in ("u1", "u2"):
        exporter.wait_for_value(1, "cooling_device_up", device=device)


def test_tls_with_a_password_and_a_write(rig):
    context = make_certificate(rig.folder)
    (rig.folder / "web.yml").write_text((ROOT / "tests/released/0.1.0/web.yml").read_text())
    simulator = rig.simulator({1: "et2017"})
    config = simulator.bus(keys='timeout = "5s"', devices={1: 'writable = ["temperature_setpoint"]'}) + rig.writes()
    exporter = rig.exporter(config, f"--web.config.file={rig.folder / 'web.yml'}")
    assert exporter.get("/metrics", context=context).status == 401
    wait_for(lambda: exporter.get("/-/ready", context=context, headers=PASSWORD).status == 200, "the first poll")
    client = ["--url", exporter.url, "--ca-file", rig.folder / "cert.pem"]
    assert run("healthcheck", *client).returncode == 0
    written = run("set", "u1", "temperature_setpoint", 24.8, "--token-file", rig.folder / "noc.token", *client)
    assert written.stdout.startswith("verified"), written.stderr
    assert [frame[:17] for frame in simulator.writes()] == ["01 06 00 20 00 F8"]
    assert json.loads((rig.folder / "audit.jsonl").read_text().splitlines()[-1])["time"][:4] == time.strftime("%Y")


def test_the_image_runs_as_nobody_and_its_health_check_tells(archive, make_root, rig, tmp_path, monkeypatch):
    image = archive.with_name(archive.name.replace(".tar.gz", ".oci.tar"))
    config = json.loads(subprocess.check_output(["skopeo", "inspect", "--config", "--raw", f"docker-archive:{image}"]))
    subprocess.run(["skopeo", "--insecure-policy", "copy", "--quiet", f"oci-archive:{image}",
                    f"oci:{tmp_path}/layout:it"], check=True)
    subprocess.run(["umoci", "unpack", "--image", f"{tmp_path}/layout:it", tmp_path / "bundle"], check=True)
    process = json.loads((tmp_path / "bundle/config.json").read_text())["process"]
    assert (process["user"]["uid"], process["user"]["gid"]) == (65534, 65534)
    assert "STATE_DIRECTORY=/var/lib/cooling-exporter" in process["env"]
    for folder in "log", "lib":
        assert (tmp_path / f"bundle/rootfs/var/{folder}/cooling-exporter").stat().st_uid == 65534
    index = json.loads(subprocess.check_output(["tar", "-xOf", image, "index.json"]))
    version = config["config"]["Labels"]["org.opencontainers.image.version"]
    assert index["manifests"][0]["annotations"]["io.containerd.image.name"] == (
        f"docker.io/library/cooling_exporter:{version}")

    make_root(tmp_path / "bundle/rootfs").use(monkeypatch, process["args"][0], rig.folder, "65534:65534")
    kind, program, *check = config["config"]["Healthcheck"]["Test"]
    assert (kind, program) == ("CMD", process["args"][0])
    demo = Exporter(rig.base("demo"), "demo")
    try:
        wait_for_demo(demo)
        assert run(*check, "--url", demo.url).returncode == 0
    finally:
        demo.stop()
    assert run(*check, "--url", demo.url).returncode == 1
