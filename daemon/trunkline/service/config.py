"""The daemon's configuration: trunkline.toml, the environment and the command line together."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from trunkline.monitoring.settings import MonitoringSettings
from trunkline.repository.ldap.options import LdapOptions
from trunkline.routers.settings import RouterSettings
from trunkline.service.config_file import read_keys
from trunkline.service.config_values import Approval
from trunkline.service.listen import Address
from trunkline.sources import Sources

CONFIG_NAME = "trunkline.toml"


@dataclass(frozen=True)
class ApiSettings:
    host: str = "127.0.0.1"
    """Without the brackets of IPv6."""
    port: int = 8780
    certificate: Path | None = None
    key: Path | None = None


@dataclass(frozen=True)
class WebhookSettings:
    url: str | None = field(default=None, repr=False)
    url_file: Path | None = None
    ca_file: Path | None = None


@dataclass(frozen=True)
class Config:
    sources: Sources
    state_directory: Path
    interval: timedelta
    approval: Approval
    keep_plans: int
    keep_decisions: int
    ldap: LdapOptions
    api: ApiSettings = ApiSettings()
    webhook: WebhookSettings | None = None
    monitoring: MonitoringSettings = field(default_factory=MonitoringSettings)
    routers: RouterSettings = field(default_factory=RouterSettings)

    @property
    def plan_file(self) -> Path:
        return self.state_directory / "plan.json"

    @property
    def router_files(self) -> Path:
        return self.routers.files.directory or self.state_directory / "routers"


def read_config(
    path: Path, listen: Address | None = None, environment: Mapping[str, str] = os.environ
) -> Config:
    """Opens no other file, so it needs no access to the secrets. Raises InputError."""
    keys = read_keys(path)
    api, ldap, webhook = keys.api, keys.ldap, keys.webhook
    return Config(
        Sources(keys.network, keys.demands, keys.policies, keys.default_capacity),
        keys.state_directory,
        keys.interval,
        keys.approval,
        keys.keep_plans,
        keys.keep_decisions,
        LdapOptions.from_environment(
            environment,
            bind_dn=ldap.bind_dn,
            password_file=ldap.password_file,
            ca_file=ldap.ca_file,
            timeout_s=ldap.timeout.total_seconds() if ldap.timeout else None,
            allow_cleartext=ldap.allow_cleartext,
        ),
        ApiSettings(*(listen or api.listen), api.certificate, api.key),
        WebhookSettings(webhook.url, webhook.url_file, webhook.ca_file) if webhook else None,
        keys.monitoring,
        keys.routers,
    )
