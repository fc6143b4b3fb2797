"""Debian's snmpd serving objects of our choice, and a relay that spoils its datagrams. All on loopback."""
import os
import select
import shutil
import socket
import threading

from rig import ROOT, Process, free_port

SNMP_MAPS = sorted(path.stem for path in (ROOT / "maps").glob("*.toml") if 'protocol = "snmp"' in path.read_text())
SYSTEM = "1.3.6.1.2.1.1."


class Oid(str):
    """A value that is an OID."""


def override(oid, value):
    if isinstance(value, int):
        return f"override .{oid} {'uinteger' if value >= 2**31 else 'integer'} {value}\n"
    if isinstance(value, Oid):
        return f"override .{oid} object_id .{value}\n"
    return f'override .{oid} octet_str "{value}"\n'


class Snmpd:
    def __init__(self, rig, objects, settings="rocommunity public 127.0.0.1\n"):
        self.folder, self.objects, self.settings = rig.base("snmpd"), objects, settings
        self.folder.mkdir()
        self.number = free_port()
        self.port = f"snmp://127.0.0.1:{self.number}"
        self.process = None
        rig.callback(self.stop)
        self.start()

    def start(self, forget=False):
        """With `forget` it has lost its state, and counts its boots from the start."""
        self.stop()
        state, config, log = (self.folder / name for name in ("state", "agent.conf", "log"))
        if forget:
            shutil.rmtree(state)
        state.mkdir(exist_ok=True)
        log.write_text("")
        config.write_text(self.settings + "".join(override(*entry) for entry in self.objects.items()))
        self.process = Process(["/usr/sbin/snmpd", "-f", "-Le", "-C", "-c", f"{config},{state}/snmpd.conf",
                                "-I", "override,vacm_conf,usmConf", f"udp:127.0.0.1:{self.number}"], log,
                               env={**os.environ, "MIBS": "", "SNMP_PERSISTENT_DIR": str(state)})
        self.process.wait_for_log("NET-SNMP version")

    def stop(self):
        if self.process:
            self.process.stop()
        self.process = None


class Relay(threading.Thread):
    """Passes one client's datagrams to an agent. `spoil(reply, earlier replies)` gives those to send back."""

    def __init__(self, rig, agent, spoil):
        super().__init__()
        self.socket = rig.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self.socket.bind(("127.0.0.1", 0))
        self.port = f"snmp://127.0.0.1:{self.socket.getsockname()[1]}"
        self.agent, self.spoil, self.replies, self.requests = ("127.0.0.1", agent.number), spoil, [], []
        self.ended = threading.Event()
        rig.callback(self.join)
        rig.callback(self.ended.set)
        self.start()

    def run(self):
        client = None
        while not self.ended.is_set():
            if not select.select([self.socket], [], [], 0.05)[0]:
                continue
            data, sender = self.socket.recvfrom(65535)
            if sender != self.agent:
                client = sender
                self.requests.append(data)
                self.socket.sendto(data, self.agent)
                continue
            for reply in self.spoil(data, self.replies):
                self.socket.sendto(reply, client)
            self.replies.append(data)


def agent_bus(port, map_name, keys="", name="u1", device=""):
    return (f'[[bus]]\nname = "{name}"\nport = "{port}"\n{keys}\n'
            f'[[bus.device]]\nname = "{name}"\nmap = "{map_name}"\n{device}\n')


def simulated_bus(rig, map_name, keys=""):
    """A [[bus]] of one simulated unit. Both have the name of its map."""
    port = rig.simulator({1: map_name}, port="snmp://127.0.0.1:0").port
    return agent_bus(port, map_name, keys, map_name, "address = 1" if map_name == "stulz-wib8000" else "")
