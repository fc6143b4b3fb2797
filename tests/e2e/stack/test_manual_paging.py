"""Follows docs/paging.md. test_alert_routing.py sends its test page."""
from manual_pages import Page
from rig import ROOT


def test_getting_paged(rig):
    (rig.folder / "alerts").symlink_to(ROOT / "alerts")
    Page(rig, "paging.md").follow()
