"""`./run stack`, at its real speed."""
import subprocess

from rig import BINARY, ROOT, Process, answers, free_port, http, run, wait_for


def test_the_demo_stack_prints_the_page_for_a_typed_trip_and_stops_cleanly(rig, monkeypatch):
    ports = {name: free_port() for name in ("EXPORTER", "PROMETHEUS", "ALERTMANAGER", "WEBHOOK")}
    for name, port in ports.items():
        monkeypatch.setenv(f"{name}_PORT", str(port))
    command = [ROOT / "packaging" / "stack.sh", BINARY]
    stack = rig.own(Process(command, rig.folder / "stack.log", stdin=subprocess.PIPE))
    print(stack.wait_for_log(r"(trip \S+) +pages")[1], file=stack.process.stdin, flush=True)
    second = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=60)
    assert (second.returncode, "is in use" in second.stderr) == (1, True)
    wait_for(lambda: "FIRING: crac-1 in room A: Stopped by its protection" in stack.log(), "the page", 180)
    assert "spares: crac-3" in stack.log()
    assert "stopped_by_fault" in run("findings", f"--url=http://127.0.0.1:{ports['EXPORTER']}").stdout
    alerts = http(f"http://127.0.0.1:{ports['PROMETHEUS']}/api/v1/alerts").json["data"]["alerts"]
    assert ("CoolingAlarm", "crac-1") in {(one["labels"]["alertname"], one["labels"].get("device")) for one in alerts}
    stack.stop()
    assert not any(answers(f"http://127.0.0.1:{port}/-/healthy") for port in ports.values())
