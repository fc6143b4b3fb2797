"""Debian's Chromium, headless, driven by Selenium."""
import contextlib
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service


def program(name):
    path = shutil.which(name)
    assert path, f"{name} is not installed"
    return path


@contextlib.contextmanager
def chromium(width=1280, height=800):
    """Gives a WebDriver with a new profile. `get_log("browser")` holds the console."""
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "no-proxy-server",
                 "hide-scrollbars", f"window-size={width},{height}"):
        options.add_argument(f"--{flag}")
    # Chromium's sandbox refuses to start as root.
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(program("chromedriver")), options=options) as driver:
        yield driver
