"""Finds faults in what the configuration names, before they matter."""

import os
import ssl
from collections.abc import Callable
from functools import partial
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.text import read_text
from trunkline.service.config import Config
from trunkline.service.config_file import all_of
from trunkline.service.webhook import trusting, url_of

_MAX_PEM_BYTES = 2**20


def check_secrets(config: Config) -> None:
    """Reads the keys, certificates and passwords, and connects to nothing."""
    api, webhook = config.api, config.webhook
    checks: list[Callable[[], object]] = []
    if api.certificate and api.key:
        checks.append(partial(_check_pair, api.certificate, api.key))
    if any("://" in place for place in config.sources.policies):
        checks.append(config.ldap.current_password)
        if config.ldap.ca_file:
            checks.append(partial(trusting, config.ldap.ca_file))
    if webhook:
        checks.append(partial(url_of, webhook))
        if webhook.ca_file:
            checks.append(partial(trusting, webhook.ca_file))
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


def _check_pair(certificate: Path, key: Path) -> None:
    for file in certificate, key:
        read_text(file, max_bytes=_MAX_PEM_BYTES)
    trusting(certificate)
    try:
        # Without a password, OpenSSL would ask the terminal for one.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError:
        message = f"is not the key of {certificate}; give that key in PEM, without a passphrase"
        raise InputError(message, str(key)) from None
