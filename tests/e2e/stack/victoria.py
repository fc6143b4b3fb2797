"""VictoriaMetrics with vmalert, fed by remote write from two sites: one runs Prometheus, and the other vmagent."""
import json
import subprocess
import urllib.parse
from pathlib import Path

from paging import write_rules
from rig import Process, answers, free_port, http, wait_for

# Its delays cannot be shortened as far as the rules' can.
SPEED = 8
# A new series may take 10 s to be found, whatever the speed. The hold across a restart rests on new ones.
LATENCY = "13s"


class Server(Process):
    def __init__(self, base, *command):
        self.url = f"http://127.0.0.1:{free_port()}"
        super().__init__([*command, f"-httpListenAddr={self.url[7:]}"], f"{base}.log")
        wait_for(lambda: answers(self.url + "/health") or self.process.poll() is not None, command[0])
        assert self.process.poll() is None, self.log()


class Victoria:
    def __init__(self, rig, alertmanager, first_site, second_site, maps, settings, job):
        self.rig = rig
        base = rig.base("victoria")
        self.url = rig.own(Server(base, "victoria-metrics", f"-storageDataPath={base}.data",
                                  "-memory.allowedBytes=64MB", f"-search.latencyOffset={LATENCY}")).url
        write = self.url + "/api/v1/write"
        rig.prometheus(*first_site, job=job,
                       remote_write=[{"url": write, "queue_config": {"batch_send_deadline": "200ms"}}])
        base = rig.base("vmagent")
        Path(f"{base}.yml").write_text(json.dumps({
            "global": {"scrape_interval": "1s", "external_labels": {"site": "second"}},
            "scrape_configs": [{**job, "static_configs": [{"targets": [e.address for e in second_site]}]}]}))
        rig.own(Server(base, "vmagent", f"-promscrape.config={base}.yml", f"-remoteWrite.url={write}",
                       f"-remoteWrite.tmpDataPath={base}.data", "-remoteWrite.flushInterval=200ms"))
        self.command = ["vmalert", f"-rule={write_rules(rig.base('rules'), maps, settings, SPEED)}",
                        f"-datasource.url={self.url}", f"-remoteWrite.url={self.url}", f"-remoteRead.url={self.url}",
                        "-remoteWrite.flushInterval=200ms", "-rule.resendDelay=1m",
                        f"-notifier.url=http://{alertmanager.address}"]
        # Newer versions evaluate 30 s in the past, unless told otherwise.
        if "evalDelay" in subprocess.getoutput("vmalert -help"):
            self.command.append(f"-rule.evalDelay={LATENCY}")
        else:
            # docs/alerting.md says why only the older one may have it.
            self.command.append("-external.label=replica=a")
        self.start()

    def start(self):
        self.vmalert = self.rig.own(Server(self.rig.base("vmalert"), *self.command))
        self.rules_url = self.vmalert.url + "/api/v1/rules"

    def stop(self):
        self.vmalert.stop()

    def query(self, expression):
        reply = http(f"{self.url}/api/v1/query?{urllib.parse.urlencode({'query': expression, 'nocache': 1})}")
        return [(row["metric"], float(row["value"][1])) for row in reply.json["data"]["result"]]
