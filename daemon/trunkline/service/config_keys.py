"""The keys of trunkline.toml. schemas/config.schema.json is made from these classes."""

from typing import Self

from pydantic import ConfigDict, Field, model_validator

from trunkline.formats.settings import File, SecretFile, Table, Text, setting
from trunkline.monitoring.settings import MonitoringSettings
from trunkline.routers.settings import RouterSettings
from trunkline.service import config_values as values


class Api(Table):
    model_config = ConfigDict(
        json_schema_extra={"dependentRequired": {"certificate": ["key"], "key": ["certificate"]}}
    )

    listen: values.Listen = setting("HOST:PORT, with an IPv6 address in brackets", "127.0.0.1:8780")
    certificate: File | None = setting("The certificate chain for TLS, in PEM")
    key: SecretFile | None = setting("Its private key, in PEM: a file or a credential")

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.certificate is None) != (self.key is None):
            raise ValueError(f"TLS needs two files; add {'certificate' if self.key else 'key'}")
        return self


class Ldap(Table):
    bind_dn: Text | None = setting("The account to bind as")
    password_file: SecretFile | None = setting("Its password: a file or a credential")
    ca_file: File | None = setting("The authorities to trust instead of the system's")
    timeout: values.Timeout | None = setting("How long to wait for a server, such as 5s")
    allow_cleartext: values.Switch | None = setting("Whether a password may travel without TLS")


class Webhook(Table):
    model_config = ConfigDict(
        json_schema_extra={"oneOf": [{"required": ["url"]}, {"required": ["url_file"]}]}
    )

    url: values.Url | None = setting("Where alerts are posted")
    url_file: SecretFile | None = setting("Holds the URL instead: a file or a credential")
    ca_file: File | None = setting("The authorities to trust instead of the system's")

    @model_validator(mode="after")
    def _one_url(self) -> Self:
        if (self.url is None) == (self.url_file is None):
            raise ValueError("give either url or url_file")
        return self


class Keys(Table):
    network: File = Field(description="The network file")
    demands: File | None = setting("The demands file, unless the network file holds them")
    policies: values.Places = setting("Policy files, folders of *.policy files and LDAP URLs", [])
    default_capacity: values.Capacity | None = setting("Of links for which the network gives none")
    state_directory: File = setting("Where the daemon keeps its state", "state")
    interval: values.Interval = setting("Between runs, if no Dimension statement says", "1h")
    approval: values.ApprovalRule = setting(
        "When a plan waits: never, always, or if it moves over a share of the traffic", "never"
    )
    keep_plans: values.PlanCount = setting("Plans to keep", 50)
    keep_decisions: values.DecisionCount = setting("Entries of the decision log to keep", 100_000)
    api: Api = setting("The HTTP API", {})
    ldap: Ldap = setting("How to reach the directories among the policies", {})
    webhook: Webhook | None = setting("Where alarms, alerts and plans that wait are announced")
    monitoring: MonitoringSettings = setting("Where measurements come from", {})
    routers: RouterSettings = setting("How the plan reaches the routers", {})


TABLES: dict[str, type[Table]] = {
    "api": Api,
    "ldap": Ldap,
    "webhook": Webhook,
    "monitoring": MonitoringSettings,
    "routers": RouterSettings,
}
