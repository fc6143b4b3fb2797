"""The status page's scripts pass their type checker and linter, from the dashboards' Node.js packages."""
import subprocess

import pytest
from grafana_library import FOLDER, install
from rig import ROOT


@pytest.mark.parametrize("command", [
    "tsc --allowJs --checkJs --strict --noEmit --skipLibCheck --target es2022 --lib es2022,dom,dom.iterable",
    f"eslint --max-warnings 0 --config {FOLDER}/eslint.config.js",
], ids=["tsc", "eslint"])
def test_the_script_passes(command):
    install()
    program, *flags = command.split()
    assets = ROOT / "exporter/web/status/assets"
    scripts = [path.name for path in assets.glob("*.js")]
    result = subprocess.run([FOLDER / "node_modules/.bin" / program, *flags, *scripts], text=True,
                            cwd=assets, capture_output=True, timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
