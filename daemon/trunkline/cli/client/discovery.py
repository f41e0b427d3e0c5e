"""Works out the daemon's address, the token to send, and the certificate to trust."""

import fcntl
import os
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from trunkline.errors import InputError
from trunkline.formats.text import read_text

_USUAL_CONFIGS = Path("trunkline.toml"), Path("/etc/trunkline/trunkline.toml")
_MAX_BYTES = 2**16
_TOKEN_ADVICE = "set TRUNKLINE_TOKEN or give --token-file"


@dataclass(frozen=True)
class Endpoint:
    url: str
    token: str = field(repr=False)
    ca_file: Path | None
    own_certificate: Path | None
    """The one in the daemon's configuration, which is trusted whatever names it holds."""


class _Site(NamedTuple):
    state: Path
    certificate: Path | None


def discover(
    config: Path | None, url: str | None, token_file: Path | None, ca_file: Path | None
) -> Endpoint:
    """Options win over the environment. A site's token goes to no URL from the environment."""
    if config is None and url is None:
        url = os.environ.get("TRUNKLINE_URL") or None
    if url is None:
        config = config or _usual_config()
    site = _read_site(config) if config else None
    if site and url is None:
        url = _announced_url(site.state, config)
    certificate = site.certificate if site and not ca_file else None
    return Endpoint(url or "", _token(token_file, site), ca_file, certificate)


def _usual_config() -> Path:
    for path in _USUAL_CONFIGS:
        if os.path.lexists(path):
            return path
    message = f"cannot find the daemon: there is no {' and no '.join(map(str, _USUAL_CONFIGS))}"
    raise InputError(f"{message}; give -c FILE or --url URL")


def _read_site(config: Path) -> _Site:
    """The daemon's own reader takes longer to import than all else, so it only explains faults."""

    def beside(path: str) -> Path:
        return config.parent / Path(path).expanduser()

    try:
        keys = tomllib.loads(read_text(config, max_bytes=_MAX_BYTES))
        certificate = keys.get("api", {}).get("certificate")
        state = beside(keys.get("state_directory", "state"))
        return _Site(state, beside(certificate) if certificate else None)
    except (InputError, ValueError, TypeError, AttributeError, RuntimeError):
        from trunkline.service.config import read_config

        read = read_config(config)
        return _Site(read.state_directory, read.api.certificate)


def _announced_url(state: Path, config: Path | None) -> str:
    """A daemon keeps the file locked. After it is killed, anyone may have the port."""
    path = state / "api.url"
    try:
        with path.open(errors="replace") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return file.read().strip()
    except (FileNotFoundError, ValueError):
        pass
    except OSError as error:
        advice = "run this as the daemon's user, or give --url and a token"
        raise InputError(f"cannot be read: {error.strerror}; {advice}", str(path)) from None
    advice = f"start one with `trunkline run -c {config}`"
    raise InputError(f"no daemon is running on {state}; {advice}")


def _token(file: Path | None, site: _Site | None) -> str:
    if file is None and (text := os.environ.get("TRUNKLINE_TOKEN")):
        return _checked(text, "TRUNKLINE_TOKEN")
    if file:
        return _checked(read_text(file, max_bytes=_MAX_BYTES), str(file))
    if site is None:
        raise InputError(f"a URL needs a token; {_TOKEN_ADVICE}")
    first = site.state / "admin.token"
    if not os.access(first, os.R_OK):
        raise InputError(f"cannot be read; {_TOKEN_ADVICE}", str(first))
    return _token(first, None)


def _checked(text: str, source: str) -> str:
    if not re.fullmatch(r"[!-~]{1,200}", token := text.strip()):
        raise InputError("does not hold a token; it must be one word and nothing else", source)
    return token
