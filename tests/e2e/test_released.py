"""Today's build opens what the users of each release have stored, and offers every name that they rely on."""
import subprocess

import pytest

from promises import offered, succeed
from rig import ROOT

RELEASES = sorted(path.parent for path in (ROOT / "tests/released").glob("*/promises.txt"))


def test_the_first_release_is_among_them():
    assert RELEASES[0].name == "0.1.0"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_promise_of_a_release_is_kept(rig, release):
    today, site = offered(rig, release)
    kept = today | set((release.parent / "withdrawn.txt").read_text().splitlines())
    broken = [line for line in (release / "promises.txt").read_text().splitlines() if line not in kept]
    assert not broken, "\n".join(broken)

    succeed("check", f"--config.file={site.exporter.config_file}", f"--maps.dir={release / 'maps'}")
    succeed("check", f"--maps.dir={release / 'shipped-maps'}")
    subprocess.run(["promtool", "check", "metrics"], input=site.exporter.get("/metrics").body, check=True)
    subprocess.run(["promtool", "check", "rules", release / "prometheus-site.yml",
                    *(rig.folder / "generated/alerts/prometheus").glob("*.yml")], check=True, stdout=subprocess.DEVNULL)
