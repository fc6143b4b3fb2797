"""A private Zabbix: PostgreSQL on a socket in a temporary folder, and the server and its frontend on loopback."""
import gzip
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from rig import Process, free_port, http, wait_for

SCHEMA = Path("/usr/share/zabbix-server-pgsql")
FRONTEND = Path("/usr/share/zabbix")
# Leaving out the rest spares loading 300 stock templates, and the stock host and network discovery never exist.
STOCK_TABLES = {"config", "graph_theme", "hstgrp", "role", "role_rule", "users", "users_groups", "usrgrp"}
IDLE_WORKERS = ["Discoverers", "Pingers", "HTTPPollers", "ProxyPollers", "ODBCPollers"]
SINGLE_WORKERS = ["Trappers", "HistoryPollers", "Alerters", "DBSyncers", "LLDProcessors"]

SEVERITIES = {"1": "info", "2": "warning", "4": "critical"}
UPDATE = {"createMissing": True, "updateExisting": True}
REPLACED = ["items", "triggers", "graphs", "discoveryRules", "valueMaps", "templateDashboards"]


def unordered(tree, key=None):
    """Zabbix exports some lists in the database's order, which varies. Only the order of steps means anything."""
    if isinstance(tree, dict):
        return {name: unordered(value, name) for name, value in tree.items()}
    if isinstance(tree, list) and key != "preprocessing":
        return sorted(map(unordered, tree), key=lambda one: json.dumps(one, sort_keys=True))
    return tree


def changes(preview):
    found = []
    for entry in (entry for by_verb in preview.values() for entries in by_verb.values() for entry in entries):
        before, after = (unordered(entry.pop(side, None)) for side in ["before", "after"])
        found += [(before, after)] * (before != after) + changes(entry)
    return found


class Zabbix:
    """Runs until the rig ends."""

    def __init__(self, rig):
        self.rig = rig
        # Not the rig's folder, which only its owner may enter and whose path can be too long for a socket.
        self.folder = Path(rig.enter_context(tempfile.TemporaryDirectory(prefix="zabbix-")))
        self.folder.chmod(0o711)
        self.cluster = self.folder / "cluster"
        self.authorities = self.folder / "authorities"
        self.authorities.mkdir()
        self.token = None
        self.start_database()
        self.start_frontend(self.start_server())

    def start(self, role, command, ready):
        """The program also ends if the test is killed. Zabbix can hang when all its workers get a group's signal."""
        process = Process(["setpriv", "--pdeathsig=INT", *command], f"{self.rig.base(role)}.log", cwd=self.folder,
                          start_new_session=True)
        process.exit_codes = (0, -signal.SIGTERM)
        self.rig.own(process).wait_for_log(ready)

    def start_database(self):
        programs = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: int(path.parent.name))
        self.cluster.mkdir(mode=0o700)
        owner = []
        if os.geteuid() == 0:  # which PostgreSQL refuses
            shutil.chown(self.cluster, "postgres", "postgres")
            owner = ["--reuid=postgres", "--regid=postgres", "--clear-groups"]
        subprocess.run(["setpriv", *owner, programs / "initdb", "--no-sync", "--auth=trust", "--username=zabbix",
                        "--encoding=UTF8", "--locale=C", self.cluster],
                       check=True, stdout=subprocess.DEVNULL, cwd=self.folder)
        self.start("postgres", [*owner, programs / "postgres", "-D", self.cluster, "-k", self.cluster, "-p", "5432",
                                "--listen_addresses=", "--fsync=off", "--jit=off"], "ready to accept connections")
        schema, data = (gzip.decompress((SCHEMA / f"{name}.sql.gz").read_bytes()).decode()
                        for name in ["schema", "data"])
        rows = [row for row in re.split(r"(?m)^(?=INSERT INTO )", data)[1:] if row.split()[2] in STOCK_TABLES]
        subprocess.run([programs / "psql", "-Xq", "-h", self.cluster, "-p", "5432", "-U", "zabbix", "-d", "postgres",
                        "-v", "ON_ERROR_STOP=1", "--single-transaction", "-f", "-"],
                       input=(schema + "".join(rows)).encode(), check=True)

    def start_server(self):
        port = free_port()
        settings = {
            "ListenIP": "127.0.0.1", "ListenPort": port, "AllowRoot": 1, "LogType": "console",
            "PidFile": self.folder / "server.pid", "SocketDir": self.folder, "SSLCALocation": self.authorities,
            "DBHost": self.cluster, "DBPort": 5432, "DBName": "postgres", "DBUser": "zabbix",
            "CacheUpdateFrequency": 1,
            **{f"Start{name}": 0 for name in IDLE_WORKERS}, **{f"Start{name}": 1 for name in SINGLE_WORKERS},
        }
        config = self.folder / "server.conf"
        config.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
        self.start("zabbix", ["env", "no_proxy=*", "/usr/sbin/zabbix_server", "--foreground", "--config", config],
                   "server #0 started")
        return port

    def start_frontend(self, server_port):
        # The path of the frontend's configuration is a constant in its source, so a copy is served.
        root = self.folder / "frontend"
        shutil.copytree(FRONTEND, root, ignore=shutil.ignore_patterns("locale", "local", "COPYING"))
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
                                "date.timezone=UTC", "-S", address, "-t", root], "started")
        self.version = tuple(map(int, self.call("apiinfo.version").split(".")[:2]))
        groups = ["groups"] if self.version == (6, 0) else ["host_groups", "template_groups"]
        self.import_rules = {**dict.fromkeys([*groups, "templates"], UPDATE),
                             **dict.fromkeys(REPLACED, {**UPDATE, "deleteMissing": True})}
        self.token = self.call("user.login", username="Admin", password="zabbix")

    def send(self, method, parameters):
        body = {"jsonrpc": "2.0", "id": 1, "method": method, "params": parameters}
        headers = {"Content-Type": "application/json-rpc"}
        if self.token and self.version < (6, 4):
            body["auth"] = self.token
        elif self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        return http(f"{self.url}/api_jsonrpc.php", "POST", json.dumps(body), headers).json

    def call(self, method, /, *listed, **named):
        """A change that collides in the database with a discovery in progress is rolled back, and sent again."""
        def settled():
            answer = self.send(method, listed or named)
            return "SQL statement execution has failed" not in answer.get("error", {}).get("data", "") and answer
        answer = wait_for(settled, method, pause=0.3)
        assert "error" not in answer, f"{method}: {answer['error']['data']}"
        return answer["result"]

    def import_files(self, paths):
        for path in sorted(paths, key=lambda path: path.name == "exporter.template.yaml"):
            self.call("configuration.import", format="yaml", source=path.read_text(), rules=self.import_rules)

    def changes_of_import(self, path):
        """What the import's preview lists."""
        return changes(self.call("configuration.importcompare", format="yaml", source=path.read_text(),
                                 rules=self.import_rules) or {})

    def problems(self):
        """The sorted names of all open problems."""
        return sorted(problem["name"] for problem in self.call("problem.get"))

    def tagged_problems(self):
        """The name, severity and tags of each."""
        return [(one["name"], SEVERITIES[one["severity"]], {tag["tag"]: tag["value"] for tag in one["tags"]})
                for one in self.call("problem.get", selectTags="extend")]

    def wait_for_problems(self, *names):
        try:
            wait_for(lambda: self.problems() == sorted(names), pause=0.3)
        except AssertionError:
            raise AssertionError(f"the problems are {self.problems()}, not {names}") from None

    def unsupported(self):
        """The errors of items and discovery rules."""
        return [f"{one['key_']}: {one['error']}" for method in ["item.get", "discoveryrule.get"]
                for one in self.call(method, output=["key_", "error"], filter={"state": 1}, monitored=True)]
