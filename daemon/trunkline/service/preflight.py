"""Finds faults in what the configuration names, before they matter."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.certificates import trusting
from trunkline.monitoring.monitor import Monitor
from trunkline.routers.pcep.listener import read_key
from trunkline.service.api.listener import tls_context
from trunkline.service.config import Config
from trunkline.service.config_file import all_of
from trunkline.service.webhook import url_of


def check_secrets(config: Config) -> None:
    """Reads the keys, certificates and passwords, and connects to nothing."""
    api, webhook = config.api, config.webhook
    checks: list[Callable[[], object]] = [partial(Monitor, config.monitoring)]
    if api.certificate:
        checks.append(partial(tls_context, api.certificate, api.key))
    if any("://" in place for place in config.sources.policies):
        checks.append(config.ldap.current_password)
        if config.ldap.ca_file:
            checks.append(partial(trusting, config.ldap.ca_file))
    if webhook:
        checks.append(partial(url_of, webhook))
        if webhook.ca_file:
            checks.append(partial(trusting, webhook.ca_file))
    peers = config.routers.pcep.peers.values() if config.routers.pcep else ()
    checks += [partial(read_key, peer.password_file) for peer in peers if peer.password_file]
    faults = []
    for check in checks:
        try:
            check()
        except InputError as error:
            faults.append(error)
    if faults:
        raise all_of(faults)


def check_state_directory(config: Config, config_file: Path) -> None:
    """$STATE_DIRECTORY is no default, since the client commands would not see it."""
    folder, offered = config.state_directory, os.environ.get("STATE_DIRECTORY", "").split(":")[0]
    existing = next(filter(os.path.lexists, (folder, *folder.absolute().parents)))
    if offered and not os.access(existing, os.W_OK):
        message = f'the service cannot write to {folder}; set state_directory = "{offered}"'
        raise InputError(message, str(config_file))
