"""The [monitoring] table of trunkline.toml. It opens no file and loads no numpy or pysnmp."""

import ipaddress
from datetime import timedelta
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from trunkline.formats.settings import (
    File,
    SecretFile,
    Table,
    Text,
    checked_url,
    count_from,
    setting,
    time_from,
)
from trunkline.model.units import quoted

MBPS_PER_UNIT = {"bit/s": 1e-6, "byte/s": 8e-6, "kbit/s": 1e-3, "Mbit/s": 1.0, "Gbit/s": 1e3}


def _address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text.strip()))
    except ValueError:
        raise ValueError("write an IPv4 or IPv6 address, without a port") from None


def _server_url(text: str) -> str:
    url = checked_url(text, "use token_file")
    if set(url) & set("?#"):
        raise ValueError("write the server's URL, such as https://HOST:9090, without a query")
    return url.rstrip("/")


_Interval = Annotated[timedelta, time_from("1s", "1d")]
_Timeout = Annotated[timedelta, time_from("1s", "5min")]
_Lag = Annotated[timedelta, time_from("0s", "5min")]
_Port = Annotated[int, count_from(1, 65535)]
_Address = Annotated[str, AfterValidator(_address)]
_ServerUrl = Annotated[str, AfterValidator(_server_url)]
_Label = Annotated[str, Field(pattern=r"^[a-zA-Z_][a-zA-Z0-9_]*$")]
_Percentile = Annotated[float, Field(ge=0, le=100, allow_inf_nan=False)]


class SnmpAccess(Table):
    """What [monitoring.snmp] says for all routers, and a router may say for itself."""

    version: Literal["2c", "3"] = setting("The version of SNMP", "3")
    port: _Port = setting("The agent's UDP port", 161)
    timeout: _Timeout = setting("How long to wait for an answer, in each of two tries", "2s")
    counter_refresh: _Lag = setting(
        "How long the agent may cache its counters. A rate spans at least ten times this", "5s"
    )
    community_file: SecretFile | None = setting("The community of 2c: a file or a credential")
    user: Text | None = setting("The user of version 3")
    auth_protocol: Literal["MD5", "SHA", "SHA-224", "SHA-256", "SHA-384", "SHA-512"] = setting(
        "How version 3 authenticates", "SHA"
    )
    auth_password_file: SecretFile | None = setting("Its password: a file or a credential")
    privacy_protocol: Literal[
        "none", "DES", "3DES", "AES", "AES-192", "AES-256", "AES-192-C", "AES-256-C"
    ] = setting("How version 3 encrypts. -C is Cisco's way to lengthen the key", "AES")
    privacy_password_file: SecretFile | None = setting("Its password: a file or a credential")

    def needed_keys(self) -> list[str]:
        if self.version == "2c":
            return ["community_file"]
        privacy = [] if self.privacy_protocol == "none" else ["privacy_password_file"]
        return ["user", "auth_password_file", *privacy]


class SnmpRouter(SnmpAccess):
    address: _Address = Field(description="The agent's IPv4 or IPv6 address")
    interfaces: dict[str, Text] = setting(
        "Per link id, the ifName or ifDescr that carries it. Other links are found by ifAlias", {}
    )


class Snmp(SnmpAccess):
    routers: dict[str, SnmpRouter] = setting("The routers to poll, by node name", {})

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


class Prometheus(Table):
    url: _ServerUrl = Field(description="The server, without /api/v1")
    token_file: SecretFile | None = setting("A bearer token: a file or a credential")
    ca_file: File | None = setting("The authorities to trust instead of the system's")
    timeout: _Timeout = setting("How long one query may take", "10s")
    links_query: Text | None = setting("Gives a rate per link")
    classes_query: Text | None = setting("Gives a rate per link and class")
    trunks_query: Text | None = setting("Gives a rate per ingress, egress and class")
    status_query: Text | None = setting("Gives 0 or an ifOperStatus per link: 1 is up")
    unit: Literal["bit/s", "byte/s", "kbit/s", "Mbit/s", "Gbit/s"] = setting(
        "Of the rates", "bit/s"
    )
    window: _Interval = setting("The time that the rates are means of", "1min")
    link_label: _Label = setting("The label that holds a link's id", "link")
    class_label: _Label = setting("The label that holds a class", "class")
    from_label: _Label = setting("The label that holds a trunk's ingress", "from")
    to_label: _Label = setting("The label that holds a trunk's egress", "to")

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.links_query or self.classes_query or self.trunks_query or self.status_query):
            raise ValueError("add links_query, classes_query, trunks_query or status_query")
        return self


class MonitoringSettings(Table):
    interval: _Interval = setting("Between polls", "30s")
    stale_after: _Interval | None = setting(
        "The age at which a reading is stale; four intervals unless given"
    )
    forecast_percentile: _Percentile | None = setting(
        "If given, scheduled runs take this percentile of the measured trunk rates as the demand"
    )
    snmp: Snmp | None = setting("Routers to poll")
    prometheus: Prometheus | None = setting("A Prometheus server to query")

    @property
    def lifetime(self) -> timedelta:
        return self.stale_after or 4 * self.interval

    @model_validator(mode="after")
    def _outlasts_a_poll(self) -> Self:
        if self.lifetime < 2 * self.interval:
            raise ValueError("stale_after is less than two intervals; raise it, or poll more often")
        return self
