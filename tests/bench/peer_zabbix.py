"""Zabbix agent 2, asked for each unit's raw block as a server with no pause between its checks would ask."""
import json
import socket
import struct
from concurrent.futures import ThreadPoolExecutor

import coolrow
from line import Line
from programs import Stage, free_port

HEADER = struct.Struct("<5sI4x")


class ZabbixAgent:
    name = "Zabbix agent 2"

    def __init__(self, stage: Stage, line: Line) -> None:
        folder = stage.folder("zabbix-agent")
        self.line = line
        self.port = free_port()
        self.blocks: dict[int, list[int]] = {}
        self.stopping = False
        # One second is the shortest timeout that it takes.
        (folder / "agent.conf").write_text(
            f"LogType=console\nPidFile={folder}/pid\nPluginSocket={folder}/plugins\nHostname=bench\nServer=127.0.0.1\n"
            f"ListenIP=127.0.0.1\nListenPort={self.port}\nPlugins.Modbus.Timeout=1\n")
        self.program = stage.start(folder, "/usr/sbin/zabbix_agent2", "-f", "-c", folder / "agent.conf")
        self.program.wait_for(lambda: self._ask("agent.ping") == "1", "the agent to answer")
        self.polling = stage.enter_context(ThreadPoolExecutor(1)).submit(self._poll)
        stage.callback(setattr, self, "stopping", True)

    def _ask(self, key: str) -> str:
        with socket.create_connection(("127.0.0.1", self.port), 60) as connection, connection.makefile("rb") as reply:
            connection.sendall(HEADER.pack(b"ZBXD\1", len(key)) + key.encode())
            return reply.read(HEADER.unpack(reply.read(HEADER.size))[1]).decode()

    def _poll(self) -> None:
        endpoint = f"rtu://{self.line.port}:{self.line.baud}:8n1"
        while True:
            for unit in self.line.units:
                if self.stopping:
                    return
                answer = self._ask(f"modbus.get[{endpoint},{unit},3,0,{coolrow.BLOCK},uint16]")
                self.blocks[unit] = [] if answer.startswith("ZBX_NOTSUPPORTED") else json.loads(answer)

    def registers(self) -> coolrow.Registers:
        if self.polling.done():
            raise self.program.failure(f"asking the agent failed: {self.polling.exception()!r}")
        return {(unit, address): block[address]
                for unit, block in self.blocks.copy().items() if block for address in coolrow.ADDRESSES}
