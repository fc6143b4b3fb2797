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


def pytest_collection_modifyitems(items):
    """Zabbix takes longest, mostly waiting, so it starts first and the others run beside it."""
    items.sort(key=lambda item: "zabbix" not in item.path.name)
