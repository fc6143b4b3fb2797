"""A private Zabbix: PostgreSQL on a socket in a temporary folder, and the server and its frontend on loopback."""
import contextlib
import gzip
import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path

SCHEMA = Path("/usr/share/zabbix-server-pgsql")
FRONTEND = Path("/usr/share/zabbix")
# Leaving out the rest spares loading 300 stock templates, and the stock host and network discovery never exist.
STOCK_TABLES = {"config", "graph_theme", "hstgrp", "role", "role_rule", "users", "users_groups", "usrgrp"}
IDLE_WORKERS = ["Discoverers", "Pingers", "HTTPPollers", "ProxyPollers", "ODBCPollers"]
SINGLE_WORKERS = ["Trappers", "HistoryPollers", "Alerters", "DBSyncers", "Preprocessors", "LLDProcessors"]

# What the frontend's import form sends for templates with all of its boxes ticked.
UPDATE = {"createMissing": True, "updateExisting": True}
IMPORT_RULES = {
    "groups": UPDATE, "templates": UPDATE,
    **{kind: {**UPDATE, "deleteMissing": True}
       for kind in ["items", "triggers", "graphs", "discoveryRules", "valueMaps", "templateDashboards"]},
}


def free_port():
    """Below the ports that the kernel hands out, since Zabbix refuses any above 32767."""
    for port in random.sample(range(20000, 32768), 100):
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise RuntimeError("no free port on loopback")


def eventually(check, seconds=120):
    """Runs `check` until its assertions hold, and returns its result."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return check()
        except (AssertionError, OSError):
            if time.monotonic() > deadline:
                raise
        time.sleep(0.5)


class Zabbix(contextlib.ExitStack):
    """Runs from entry to exit. PostgreSQL refuses root, so root lends it the package's user."""

    def __enter__(self):
        with contextlib.ExitStack() as guard:
            guard.push(self)
            # Not pytest's folder, which only its owner may enter and whose path can be too long for a socket.
            self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="zabbix-")))
            self.folder.chmod(0o711)
            self.authorities = self.folder / "authorities"
            self.authorities.mkdir()
            self.token = None
            self.start_database()
            self.start_frontend(self.start_server())
            guard.pop_all()
        return self

    def start(self, name, command, stop_signal=signal.SIGTERM):
        """The process also ends if the test's own is killed."""
        log = self.enter_context(open(self.folder / f"{name}.log", "w"))
        process = subprocess.Popen(["setpriv", f"--pdeathsig={stop_signal.name}", *command],
                                   stdout=log, stderr=log, cwd=self.folder)
        self.callback(process.wait, 120)
        self.callback(process.send_signal, stop_signal)
        return process

    def start_database(self):
        programs = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: int(path.parent.name))
        self.cluster = self.folder / "cluster"
        self.cluster.mkdir(mode=0o700)
        owner = []
        if os.geteuid() == 0:
            shutil.chown(self.cluster, "postgres", "postgres")
            owner = ["--reuid=postgres", "--regid=postgres", "--clear-groups"]
        subprocess.run(["setpriv", *owner, programs / "initdb", "--no-sync", "--auth=trust", "--username=zabbix",
                        "--encoding=UTF8", "--locale=C", self.cluster],
                       check=True, stdout=subprocess.DEVNULL, cwd=self.folder)
        self.start("postgres", [*owner, programs / "postgres", "-D", self.cluster, "-k", self.cluster, "-p", "5432",
                                "--listen_addresses=", "--fsync=off", "--jit=off"], stop_signal=signal.SIGINT)
        client = [programs / "psql", "-Xq", "-h", self.cluster, "-p", "5432", "-U", "zabbix", "-d", "postgres",
                  "-v", "ON_ERROR_STOP=1"]

        def answers():
            assert subprocess.run([*client, "-c", ""], capture_output=True).returncode == 0, self.log("postgres")
        eventually(answers)
        schema, data = (gzip.decompress((SCHEMA / f"{name}.sql.gz").read_bytes()).decode()
                        for name in ["schema", "data"])
        rows = [row for row in re.split(r"(?m)^(?=INSERT INTO )", data)[1:] if row.split()[2] in STOCK_TABLES]
        subprocess.run([*client, "--single-transaction", "-f", "-"], input=(schema + "".join(rows)).encode(),
                       check=True)

    def start_server(self):
        port = free_port()
        settings = {
            "ListenIP": "127.0.0.1", "ListenPort": port, "AllowRoot": 1, "LogType": "console",
            "PidFile": self.folder / "server.pid", "SocketDir": self.folder, "SSLCALocation": self.authorities,
            "DBHost": self.cluster, "DBPort": 5432, "DBName": "postgres", "DBUser": "zabbix",
            "CacheUpdateFrequency": 1, "StartPollers": 2,
            **{f"Start{name}": 0 for name in IDLE_WORKERS}, **{f"Start{name}": 1 for name in SINGLE_WORKERS},
        }
        config = self.folder / "server.conf"
        config.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
        server = self.start("server", ["/usr/sbin/zabbix_server", "--foreground", "--config", config])

        def started():
            if server.poll() is not None:
                raise RuntimeError(self.log("server"))
            assert "server #0 started" in self.log("server"), self.log("server")
        eventually(started)
        return port

    def start_frontend(self, server_port):
        # The path of the frontend's configuration is a constant in its source, so a copy is served.
        root = self.folder / "frontend"
        shutil.copytree(FRONTEND, root, ignore=shutil.ignore_patterns("locale"), ignore_dangling_symlinks=True)
        config = self.folder / "frontend.php"
        source = root / "include/classes/core/CConfigFile.php"
        source.write_text(source.read_text().replace("/etc/zabbix/zabbix.conf.php", str(config)))
        config.write_text(f"""<?php
$DB = ['TYPE' => 'POSTGRESQL', 'SERVER' => '{self.cluster}', 'PORT' => '5432', 'DATABASE' => 'postgres',
       'USER' => 'zabbix', 'PASSWORD' => '', 'DOUBLE_IEEE754' => true];
$ZBX_SERVER = '127.0.0.1';
$ZBX_SERVER_PORT = '{server_port}';
""")
        address = f"127.0.0.1:{free_port()}"
        self.url = f"http://{address}"
        self.start("frontend", ["php", "-d", "max_execution_time=0", "-d", "memory_limit=512M", "-d",
                                "date.timezone=UTC", "-S", address, "-t", root])
        self.token = eventually(lambda: self.call("user.login", username="Admin", password="zabbix"))

    def log(self, name):
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def call(self, method, /, *ids, **params):
        body = {"jsonrpc": "2.0", "id": 1, "method": method, "params": ids or params, "auth": self.token}
        request = urllib.request.Request(f"{self.url}/api_jsonrpc.php", json.dumps(body).encode(),
                                         {"Content-Type": "application/json-rpc"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=300) as response:
            answer = json.load(response)
        if "error" in answer:
            raise RuntimeError(f"{method}: {answer['error']['data']}")
        return answer["result"]

    def import_file(self, path):
        assert self.call("configuration.import", format="yaml", source=path.read_text(), rules=IMPORT_RULES) is True

    def preview_import(self, path):
        return self.call("configuration.importcompare", format="yaml", source=path.read_text(), rules=IMPORT_RULES)
