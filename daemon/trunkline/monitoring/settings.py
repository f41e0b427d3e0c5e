"""The [monitoring] table of trunkline.toml. It opens no file and loads no numpy or pysnmp."""

from datetime import timedelta
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from trunkline.model.units import quoted
from trunkline.monitoring import setting_values as values

MBPS_PER_UNIT = {"bit/s": 1e-6, "byte/s": 8e-6, "kbit/s": 1e-3, "Mbit/s": 1.0, "Gbit/s": 1e3}


class _Table(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, defer_build=True)


def _key(description: str, default: Any = None) -> Any:
    return Field(default, description=description, validate_default=default is not None)


class SnmpAccess(_Table):
    """What [monitoring.snmp] says for all routers, and a router may say for itself."""

    version: Literal["2c", "3"] = _key("The version of SNMP", "3")
    port: values.Port = _key("The agent's UDP port", 161)
    timeout: values.Timeout = _key("How long to wait for an answer, in each of two tries", "2s")
    counter_refresh: values.Lag = _key(
        "How long the agent may cache its counters. A rate spans at least ten times this", "5s"
    )
    community_file: values.SecretFile | None = _key("The community of 2c: a file or a credential")
    user: values.Text | None = _key("The user of version 3")
    auth_protocol: Literal["MD5", "SHA", "SHA-224", "SHA-256", "SHA-384", "SHA-512"] = _key(
        "How version 3 authenticates", "SHA"
    )
    auth_password_file: values.SecretFile | None = _key("Its password: a file or a credential")
    privacy_protocol: Literal[
        "none", "DES", "3DES", "AES", "AES-192", "AES-256", "AES-192-C", "AES-256-C"
    ] = _key("How version 3 encrypts. -C is Cisco's way to lengthen the key", "AES")
    privacy_password_file: values.SecretFile | None = _key("Its password: a file or a credential")

    def needed_keys(self) -> list[str]:
        if self.version == "2c":
            return ["community_file"]
        privacy = [] if self.privacy_protocol == "none" else ["privacy_password_file"]
        return ["user", "auth_password_file", *privacy]


class SnmpRouter(SnmpAccess):
    address: values.Address = Field(description="The agent's IPv4 or IPv6 address")
    interfaces: dict[str, values.Text] = _key(
        "Per link id, the ifName or ifDescr that carries it. Other links are found by ifAlias", {}
    )


class Snmp(SnmpAccess):
    routers: dict[str, SnmpRouter] = _key("The routers to poll, by node name", {})

    def router(self, node: str) -> SnmpRouter:
        """With the shared value of each key that it does not set."""
        own = self.routers[node]
        shared = SnmpAccess.model_fields.keys() - own.model_fields_set
        return own.model_copy(update={key: getattr(self, key) for key in shared})

    @model_validator(mode="after")
    def _each_has_credentials(self) -> Self:
        for node in self.routers:
            router = self.router(node)
            if missing := [key for key in router.needed_keys() if getattr(router, key) is None]:
                raise ValueError(
                    f"router {quoted(node)} uses version {router.version}; "
                    f"add {' and '.join(missing)} here or in its own table"
                )
        return self


class Prometheus(_Table):
    url: values.ServerUrl = Field(description="The server, without /api/v1")
    token_file: values.SecretFile | None = _key("A bearer token: a file or a credential")
    ca_file: values.File | None = _key("The authorities to trust instead of the system's")
    timeout: values.Timeout = _key("How long one query may take", "10s")
    links_query: values.Text | None = _key("Gives a rate per link")
    classes_query: values.Text | None = _key("Gives a rate per link and class")
    trunks_query: values.Text | None = _key("Gives a rate per ingress, egress and class")
    status_query: values.Text | None = _key("Gives 0 or an ifOperStatus per link: 1 is up")
    unit: Literal["bit/s", "byte/s", "kbit/s", "Mbit/s", "Gbit/s"] = _key("Of the rates", "bit/s")
    window: values.Interval = _key("The time that the rates are means of", "1min")
    link_label: values.Label = _key("The label that holds a link's id", "link")
    class_label: values.Label = _key("The label that holds a class", "class")
    from_label: values.Label = _key("The label that holds a trunk's ingress", "from")
    to_label: values.Label = _key("The label that holds a trunk's egress", "to")

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.links_query or self.classes_query or self.trunks_query or self.status_query):
            raise ValueError("add links_query, classes_query, trunks_query or status_query")
        return self


class MonitoringSettings(_Table):
    interval: values.Interval = _key("Between polls", "30s")
    stale_after: values.Interval | None = _key(
        "The age at which a reading is stale; four intervals unless given"
    )
    snmp: Snmp | None = _key("Routers to poll")
    prometheus: Prometheus | None = _key("A Prometheus server to query")

    @property
    def lifetime(self) -> timedelta:
        return self.stale_after or 4 * self.interval

    @model_validator(mode="after")
    def _outlasts_a_poll(self) -> Self:
        if self.lifetime < 2 * self.interval:
            raise ValueError("stale_after is less than two intervals; raise it, or poll more often")
        return self
