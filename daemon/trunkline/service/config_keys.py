"""The keys of trunkline.toml. schemas/config.schema.json is made from these classes."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from trunkline.service import config_values as values


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def _key(description: str, default: Any = None) -> Any:
    """The default is written as in the file."""
    return Field(default, description=description, validate_default=default is not None)


class Api(Table):
    model_config = ConfigDict(
        json_schema_extra={"dependentRequired": {"certificate": ["key"], "key": ["certificate"]}}
    )

    listen: values.Listen = _key("HOST:PORT, with an IPv6 address in brackets", "127.0.0.1:8780")
    certificate: values.File | None = _key("The certificate chain for TLS, in PEM")
    key: values.SecretFile | None = _key("Its private key, in PEM: a file or a credential")

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.certificate is None) != (self.key is None):
            raise ValueError(f"TLS needs two files; add {'certificate' if self.key else 'key'}")
        return self


class Ldap(Table):
    bind_dn: values.Text | None = _key("The account to bind as")
    password_file: values.SecretFile | None = _key("Its password: a file or a credential")
    ca_file: values.File | None = _key("The authorities to trust instead of the system's")
    timeout: values.Timeout | None = _key("How long to wait for a server, such as 5s")
    allow_cleartext: values.Switch | None = _key("Whether a password may travel without TLS")


class Webhook(Table):
    model_config = ConfigDict(
        json_schema_extra={"oneOf": [{"required": ["url"]}, {"required": ["url_file"]}]}
    )

    url: values.Url | None = _key("Where alerts are posted")
    url_file: values.SecretFile | None = _key("Holds the URL instead: a file or a credential")
    ca_file: values.File | None = _key("The authorities to trust instead of the system's")

    @model_validator(mode="after")
    def _one_url(self) -> Self:
        if (self.url is None) == (self.url_file is None):
            raise ValueError("give either url or url_file")
        return self


class Keys(Table):
    network: values.File = Field(description="The network file")
    demands: values.File | None = _key("The demands file, unless the network file holds them")
    policies: values.Places = _key("Policy files, folders of *.policy files and LDAP URLs", [])
    default_capacity: values.Capacity | None = _key("Of links for which the network gives none")
    state_directory: values.File = _key("Where the daemon keeps its state", "state")
    interval: values.Interval = _key("Between runs, if no Dimension statement says", "1h")
    approval: values.ApprovalRule = _key(
        "When a plan waits: never, always, or if it moves over a share of the traffic", "never"
    )
    keep_plans: values.PlanCount = _key("Plans to keep", 50)
    keep_decisions: values.DecisionCount = _key("Entries of the decision log to keep", 100_000)
    api: Api = _key("The HTTP API", {})
    ldap: Ldap = _key("How to reach the directories among the policies", {})
    webhook: Webhook | None = _key("Where alarms and plans that wait are announced")


TABLES: dict[str, type[Table]] = {"api": Api, "ldap": Ldap, "webhook": Webhook}
