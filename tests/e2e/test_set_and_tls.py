"""`set`, and the exporter behind TLS and a password, with curl and a real Prometheus."""
import os
import subprocess

import pytest

from rig import TOKEN, run, wait_for
from test_writes import start

pytestmark = pytest.mark.threads


def test_set_shows_before_and_after_and_fails_unless_the_answer_is_200(rig):
    simulator, exporter = start(rig, "crac-v2-single", ["temperature_setpoint"])
    setpoint = ["set", "u1", "temperature_setpoint", "--url", exporter.url]
    token = ["--token-file", rig.folder / "noc.token"]
    assert run(*setpoint, *token, "24.8", "--dry-run").stdout.startswith("dry_run:")
    assert simulator.writes() == []
    result = run(*setpoint, "24.8", env={**os.environ, "COOLING_EXPORTER_TOKEN": TOKEN})
    assert (result.returncode, [" ".join(line.split()) for line in result.stdout.splitlines()[1:]]) == \
        (0, ["before 22 °C", "requested 24.8 °C", "after 24.8 °C", "frame 01 06 62 04 00 F8 D6 31"])
    for args, code, words in [([*token, "-5"], 1, "out_of_range"), ([*token, "24,5"], 1, "takes a number"),
                              (["24"], 2, "--token-file")]:
        result = run(*setpoint, *args)
        assert (result.returncode, words in result.stderr) == (code, True), result.stderr
    exporter.stop()
    result = run(*setpoint, *token, "20")
    assert (result.returncode, "nothing was sent" in result.stderr) == (1, True)
    assert len(simulator.writes()) == 1


def test_set_asks_before_an_off_on_a_terminal(rig):
    simulator, exporter = start(rig, "et2017", ["power"])
    keyboard, terminal = os.openpty()
    rig.callback(os.close, keyboard)
    rig.callback(os.close, terminal)
    command = ["set", "u1", "power", "--url", exporter.url, "--token-file", rig.folder / "noc.token"]
    for args, typed, code, writes in [(["off"], b"\n", 1, 0), (["False"], b"y\n", 0, 1), (["on"], b"", 0, 2),
                                      (["off", "--yes"], b"", 0, 3)]:
        os.write(keyboard, typed)
        result = run(*command, *args, stdin=terminal)
        assert (result.returncode, len(simulator.writes()), "[y/N]" in result.stderr) == (code, writes, bool(typed))


def issue_certificate(folder):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                    "-subj", "/CN=exporter", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem",
                    "-out", "cert.pem"], cwd=folder, check=True, capture_output=True)


def test_tls_with_a_password_serves_prometheus_curl_and_set_and_takes_a_renewal(rig):
    issue_certificate(rig.folder)
    certificate = str(rig.folder / "cert.pem")
    web = rig.folder / "web.yml"
    web.write_text("tls_server_config: {cert_file: cert.pem, key_file: key.pem}\n"
                   "basic_auth_users: {prometheus: '$2b$04$IUm2knT1o5GRoSK6ZHzYousatIhyDZEW4z21QBTOLDWhVlL1GSUaK'}\n")
    simulator = rig.simulator({1: "et2017"})
    exporter = rig.exporter(simulator.bus(keys='timeout = "10s"', devices={1: 'writable = ["power"]'}) + rig.writes(),
                            f"--web.config.file={web}")

    def curl(*args, path="/metrics"):
        return subprocess.run(["curl", "-s", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}", "--cacert",
                               certificate, *args, exporter.url + path], capture_output=True, text=True).stdout

    assert [curl(), curl("-u", "prometheus:wrong"), curl("-H", f"Authorization: Bearer {TOKEN}"),
            curl("-u", "prometheus:secret")] == ["401", "401", "401", "200"]
    prometheus = rig.prometheus(exporter, job={"scheme": "https", "tls_config": {"ca_file": certificate},
                                               "basic_auth": {"username": "prometheus", "password": "secret"}})
    wait_for(lambda: prometheus.query("cooling_device_up == 1"), "a scrape over TLS")

    assert curl("-u", "prometheus:secret", "-X", "PUT", "-d", '{"value": false}',
                path="/api/v1/devices/u1/points/power") == "401"
    command = ["set", "u1", "power", "off", "--url", exporter.url, "--token-file", rig.folder / "noc.token"]
    assert run(*command).returncode == 1
    assert simulator.writes() == []
    assert run(*command, "--ca-file", certificate).stdout.startswith("verified")

    issue_certificate(rig.folder)
    wait_for(lambda: curl("-u", "prometheus:secret") == "200", "the renewed certificate")
    web.write_text("rate_limit: {burst: 1}\n")
    refused = run("check", f"--web.config.file={web}")
    assert (refused.returncode, "rate_limit" in refused.stderr) == (1, True)
