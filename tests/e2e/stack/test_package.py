"""The Debian package of the build under test, judged by Debian's and systemd's own tools."""
import gzip
import os
import re
import subprocess
from pathlib import Path

import pytest

from rig import BINARY, ROOT, run

LIB = "lib" if "bookworm" in Path("/etc/os-release").read_text() else "usr/lib"
UNIT = f"{LIB}/systemd/system/cooling-exporter.service"
ETC = "etc/cooling-exporter"


def output(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    output(ROOT / "packaging/build_deb.sh", Path(BINARY).parent, folder)
    (made,) = folder.iterdir()
    return made


@pytest.fixture(scope="module")
def root(package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb-root")
    output("dpkg-deb", "--raw-extract", package, folder)
    return folder


@pytest.fixture(scope="module")
def flags():
    """The flags of each command, and under "" the daemon's."""
    commands = re.findall(r"^  ([\w-]+)", run("--help").stdout.split("Subcommands:")[1], re.M)
    assert {"demo", "check", "set"} <= set(commands)
    return {command: set(",".join(re.findall(r"^  (-\S+)", run(*command.split(), "--help").stdout, re.M)).split(","))
            for command in ["", *commands]}


def test_lintian_finds_no_error_but_the_licence(package):
    report = output("lintian", "--fail-on=none", package)
    allowed = set() if (ROOT / "LICENSE").exists() else {"no-copyright-file"}
    assert set(re.findall(r"^E: \S+: (\S+)", report, re.M)) == allowed, report


def test_it_depends_on_the_libraries_that_the_program_links(package):
    depends = output("dpkg-deb", "--field", package, "Depends")
    assert re.search(r"libmodbus5 \(>= ", depends) and re.search(r"libssl3(t64)? \(>= ", depends), depends
    assert "-dev" not in depends


@pytest.mark.parametrize("folder, place", [
    ("maps", "usr/share/cooling-exporter/maps"), ("alerts", "usr/share/cooling-exporter/alerts"),
    ("dashboards", "usr/share/cooling-exporter/dashboards"), ("docs", "usr/share/doc/cooling-exporter")])
def test_it_holds_every_file_of(root, folder, place):
    files = [path for path in (ROOT / folder).rglob("*") if path.is_file()]
    assert files
    for path in files:
        assert (root / place / path.relative_to(ROOT / folder)).read_bytes() == path.read_bytes()


def test_the_runbook_is_where_the_alerts_point(root):
    (path,) = set(re.findall(r"file:///([\w./-]+)", (ROOT / "alerts/prometheus/fleet.rules.yml").read_text()))
    assert (root / path).is_file()


def test_upgrades_keep_everything_in_etc_and_dpkg_never_owns_the_audit_log(root):
    assert (root / "DEBIAN/conffiles").read_text().split() == [
        f"/{ETC}/config.toml", f"/{ETC}/web.yml", "/etc/default/cooling-exporter", "/etc/logrotate.d/cooling-exporter"]
    assert not (root / "var").exists()


def test_the_packaged_program_accepts_the_files_that_the_unit_names(root):
    files = re.findall(r"(--[\w.]+)=/(etc/[\w./-]+)", (root / UNIT).read_text())
    assert len(files) == 3
    report = output(root / "usr/bin/cooling_exporter", "check", *(f"{flag}={root / path}" for flag, path in files))
    assert report.endswith("\nok\n") and "warning:" not in report


def test_the_example_is_valid_with_its_options_uncommented(rig):
    text = re.sub(r"^# (?=\[\[|\[\w+\]$|\w+ = )", "", (ROOT / "packaging/config.toml").read_text(), flags=re.M)
    rig.secret("noc.token", "0123456789abcdef0123456789abcdef\n")
    result = run("check", f"--config.file={rig.secret('config.toml', text)}")
    assert result.returncode == 0 and "writes power" in result.stdout, result.stderr


def test_logrotate_rotates_the_audit_log_of_the_example(root, tmp_path):
    audit_log = Path(re.search(r'audit_log = "(.*?)"', (root / ETC / "config.toml").read_text())[1])
    rules = (root / "etc/logrotate.d/cooling-exporter").read_text().replace(str(audit_log.parent), str(tmp_path))
    # The service's user exists only where the package is installed.
    (tmp_path / "rules").write_text(re.sub(r"su cooling-exporter cooling-exporter", "", rules))
    (tmp_path / "rules").chmod(0o644)
    (tmp_path / audit_log.name).write_text("{}\n")
    output("/usr/sbin/logrotate", "--force", "--state", tmp_path / "state", tmp_path / "rules")
    assert [path.read_text() for path in tmp_path.glob(audit_log.name + "-*")] == ["{}\n"]


def test_systemd_has_no_complaint_about_the_unit(root, tmp_path):
    unit = tmp_path / Path(UNIT).name
    unit.write_text((root / UNIT).read_text().replace("=/usr/bin/cooling_", f"={root}/usr/bin/cooling_"))
    environment = {**os.environ, "MANPATH": str(root / "usr/share/man")}
    assert output("systemd-analyze", "verify", unit, env=environment) == ""


def test_the_docs_give_the_unit_s_security_score(root):
    report = output("systemd-analyze", "security", "--offline=true", root / UNIT)
    score = re.search(r"Overall exposure level for \S+ (\d+\.\d \w+)", report)[1]
    assert f"**{score}**" in (ROOT / "docs/install.md").read_text()


def test_the_man_page_has_every_command_with_its_flags(root, flags):
    source = gzip.decompress((root / "usr/share/man/man1/cooling_exporter.1.gz").read_bytes()).decode()
    page = output("man", "--warnings", "--local-file", "-", input=source, env={"PATH": "/usr/bin", "MANWIDTH": "200"})
    assert "warning:" not in page
    daemon, *rest = re.split(r"^   ([\w-]+)$", page, flags=re.M)
    sections = {"": daemon, **dict(zip(rest[::2], rest[1::2]))}
    assert sections.keys() == flags.keys()
    for command, wanted in flags.items():
        assert wanted <= set(re.findall(r"-[\w.-]+", sections[command])), command


def complete(root, line):
    script = f"""source /usr/share/bash-completion/bash_completion
        source usr/share/bash-completion/completions/cooling_exporter
        COMP_LINE="usr/bin/cooling_exporter $1" COMP_POINT=${{#COMP_LINE}}
        COMP_WORDS=(usr/bin/cooling_exporter "${{@:2}}") COMP_CWORD=$(($# - 1))
        compopt() {{ :; }}
        _cooling_exporter {root}/usr/bin/cooling_exporter
        echo "${{COMPREPLY[@]}}" """
    return set(output("bash", "-c", script, "bash", line, *line.replace("=", " = ").split(" "), cwd=root).split())


def test_completion_offers_every_command_and_flag(root, flags):
    assert complete(root, "") == flags.keys() - {""}
    for command, wanted in flags.items():
        assert complete(root, f"{command} -".strip()) == wanted


@pytest.mark.parametrize("line, offered", [
    ("--log.format ", {"logfmt", "json"}), ("demo --log.level=d", {"debug"}), ("maps et", {"et2017"}),
    ("generate zab", {"zabbix"}), (f"check --config.file {ETC}/c", {f"{ETC}/config.toml"}),
    (f"--maps.dir={ETC}/", {f"{ETC}/maps"}), ("set --dry-run --y", {"--yes"}), ("set --url ", set()),
    ("read --verify --js", {"--json"}), ("read --map et", {"et2017"})])
def test_completion_offers_a_flag_s_values(root, line, offered):
    assert complete(root, line) == offered
