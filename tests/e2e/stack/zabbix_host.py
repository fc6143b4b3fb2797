"""A host in Zabbix, as its API shows it."""
import pytest
from rig import wait_for

PAUSE = 0.3


def as_macros(values):
    return [{"macro": f"{{$COOLING.{name}}}", "value": value, "type": int(name == "PASSWORD")}
            for name, value in values.items()]


class Host:
    def __init__(self, zabbix, host_id):
        self.zabbix, self.id = zabbix, host_id

    def get(self, kind, **query):
        return self.zabbix.call(f"{kind}.get", hostids=self.id, **query)

    def item(self, key):
        return wait_for(lambda: self.get("item", filter={"key_": key}, selectValueMap="extend"), key, pause=PAUSE)[0]

    def history(self, key):
        item = self.item(key)
        rows = self.zabbix.call("history.get", itemids=item["itemid"], history=item["value_type"])
        rows.sort(key=lambda row: (int(row["clock"]), int(row["ns"])))
        return [row["value"] if item["value_type"] in "14" else float(row["value"]) for row in rows]

    def wait_for_value(self, key, value):
        wait_for(lambda: self.history(key)[-1:] == [pytest.approx(value)], f"{key} to be {value}", pause=PAUSE)

    def wait_for_polls(self, key="cooling.contact"):
        """Waits for more polls than any trigger needs."""
        enough = len(self.history(key)) + 3
        wait_for(lambda: len(self.history(key)) >= enough, "three more polls", pause=PAUSE)

    def tags(self):
        return {tag["tag"]: tag["value"] for tag in self.get("host", selectTags="extend")[0]["tags"]}

    def problems_so_far(self):
        return [event["name"] for event in self.get("event", value=1, sortfield="eventid")]


class ExporterHost(Host):
    """The one host that a user makes. `macros` are named without `{$COOLING.` and `}`."""

    def __init__(self, zabbix, name, macros):
        self.macros = {"INTERVAL": "1s", "DISCOVERY.INTERVAL": "2s", **macros}
        group = zabbix.call("hostgroup.get", filter={"name": "Linux servers"}, output=["groupid"])
        template = zabbix.call("template.get", filter={"host": "Cooling exporter"}, output=["templateid"])
        made = zabbix.call("host.create", host=name, groups=group, templates=template, macros=as_macros(self.macros))
        super().__init__(zabbix, made["hostids"][0])

    def set_macros(self, macros):
        self.macros.update(macros)
        self.zabbix.call("host.update", hostid=self.id, macros=as_macros(self.macros))

    def discovery(self):
        return self.get("discoveryrule", filter={"key_": "cooling.units"})[0]

    def units(self, count):
        """The discovered hosts by their tag `device`, once so many have their template."""
        rule = self.discovery()["itemid"]

        def found():
            hosts = self.zabbix.call("host.get", output=["hostid"], selectDiscoveryRule=["itemid"],
                                     with_items=True)
            mine = [host for host in hosts if host["discoveryRule"] and host["discoveryRule"]["itemid"] == rule]
            return len(mine) == count and mine
        hosts = [Host(self.zabbix, host["hostid"]) for host in wait_for(found, f"{count} units", pause=PAUSE)]
        return {host.tags()["device"]: host for host in hosts}
