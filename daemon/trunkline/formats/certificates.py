"""Reads the certificates that a TLS client is to trust."""

import ssl
from pathlib import Path

from trunkline.errors import InputError


def trusting(ca_file: Path | None) -> ssl.SSLContext:
    """Without a file, the system's."""
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(f"cannot be used as a CA file: {cause}", str(ca_file)) from None
