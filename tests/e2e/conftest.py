import tomllib

import pytest

pytest.register_assert_rewrite("rig")


@pytest.fixture
def rig(tmp_path):
    from rig import Rig
    with Rig(tmp_path) as started:
        yield started


@pytest.fixture(scope="module")
def module_rig(tmp_path_factory):
    """For programs that all tests of a file share."""
    from rig import Rig
    with Rig(tmp_path_factory.mktemp("module")) as started:
        yield started


@pytest.fixture
def attempt(tmp_path):
    """Runs `import` on rows, text or bytes. `points` gives those of its map, and `refusal` its error."""
    from point_lists import as_csv
    from rig import run

    def attempt(content, *flags, **options):
        content = as_csv(content) if isinstance(content, list) else content
        (tmp_path / "list").write_bytes(content.encode() if isinstance(content, str) else content)
        return run("import", tmp_path / "list", *flags, **options)
    return attempt


@pytest.fixture
def points(attempt):
    def points(content, *flags):
        result = attempt(content, *flags)
        assert result.returncode == 0, result.stderr
        return tomllib.loads(result.stdout)["points"]
    return points


@pytest.fixture
def refusal(attempt):
    def refusal(content, *flags, **options):
        result = attempt(content, *flags, **options)
        assert (result.returncode, result.stdout) == (1, ""), result.stderr
        return result.stderr
    return refusal


def pytest_collection_modifyitems(items):
    """Zabbix takes longest, mostly waiting, so it starts first and the others run beside it."""
    items.sort(key=lambda item: "zabbix" not in item.path.name)
