"""Follows a page of the manual: runs the commands of its console blocks, and compares what they print."""
import os
import re
import subprocess

from rig import BINARY, ROOT, Process, assert_no_sanitizer_report, free_port, wait_for

SERVES = re.compile(r"cooling_exporter (demo|--config\.file)")
ASKS_THE_EXPORTER = re.compile(r"cooling_exporter (findings|set|maintenance|shelve|events|report) ?")
ONLY_LOOKS = re.compile(r"cooling_exporter (findings|events)|curl ")
# Times, and the count of other findings, which grows as the demo's room warms.
VARIES = re.compile(r"\d{4}-\d\d(-\d\d)?([T ]\d\d:\d\d(:[\d.]+)?)?|, and \d+ more")


def shows(printed, shown):
    """Whether the lines that the page shows were printed, in that order."""
    def lines(text):
        return (VARIES.sub("", line).split() for line in text.splitlines() if line.strip() not in ("", "…"))
    rest = lines(printed)
    return all(line in rest for line in lines(shown))


class Page:
    """`places` gives what the test has in place of the page's ports and paths."""

    def __init__(self, rig, name, places=None):
        self.rig = rig
        self.address = f"127.0.0.1:{free_port()}"
        self.text = (ROOT / "docs" / name).read_text()
        for theirs, ours in {"127.0.0.1:10160": self.address, **(places or {})}.items():
            self.text = self.text.replace(theirs, ours)
        programs = rig.base("programs")
        programs.mkdir()
        (programs / "cooling_exporter").symlink_to(BINARY)
        self.env = os.environ | {"PATH": f"{programs}:{os.environ['PATH']}", "TZ": "UTC", "no_proxy": "*"}
        self.steps = [step for block in self.blocks("console")
                      for step in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M)]
        assert self.steps

    def blocks(self, language):
        return re.findall(rf"```{language}\n(.*?)```", self.text, re.S)

    def follow(self, until=None):
        """Takes the steps that are left, or those before the first command that contains `until`."""
        while self.steps and not (until and until in self.steps[0][0]):
            command, shown = self.steps.pop(0)
            if SERVES.match(command):
                self.serve(command, shown)
            else:
                self.run(command, shown)

    def serve(self, command, shown):
        line = f"exec {command} --web.listen-address={self.address}"
        server = self.rig.own(Process(["bash", "-c", line], self.rig.base("server"), cwd=self.rig.folder, env=self.env))
        server.wait_for_log(r"(?s)(is up.*){2}")
        wait_for(lambda: shows(server.log(), shown), f"{command} to print\n{shown}")

    def run(self, command, shown):
        if ASKS_THE_EXPORTER.match(command):
            command += f" --url http://{self.address}"

        def is_as_shown():
            result = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=self.rig.folder, env=self.env,
                                    stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                    text=True, timeout=120)
            assert_no_sanitizer_report(result.stdout)
            print(f"$ {command}\n{result.stdout}")
            return shows(result.stdout, shown) and (result.returncode == 0 or " findings" in command)
        if ONLY_LOOKS.match(command):
            wait_for(is_as_shown, f"{command} to print\n{shown}", pause=0.3)
        else:
            assert is_as_shown(), f"{command} should succeed and print\n{shown}"
