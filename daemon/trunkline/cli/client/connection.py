"""One call to the API. `http.client` uses no proxy and follows no redirect."""

import http.client
import json
import re
import ssl
from contextlib import closing, suppress
from ipaddress import ip_address
from pathlib import Path
from typing import Any, cast
from urllib.parse import SplitResult, urlsplit

from trunkline.cli.client.discovery import Endpoint
from trunkline.errors import InputError
from trunkline.formats.certificates import trusting

_LONGEST_CONNECT_S = 10
_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----.*?-----END CERTIFICATE-----", re.DOTALL)


class Declined(InputError):
    """The daemon has answered with an error."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(str(answer["message"]))
        self.answer = answer


def call(endpoint: Endpoint, method: str, path: str, body: object, timeout_s: float) -> Any:
    url = _parsed(endpoint.url)
    headers = {"Authorization": f"Bearer {endpoint.token}", "Content-Type": "application/json"}
    content = None if body is None else json.dumps(body)
    maybe = "" if method == "GET" else "; it may have acted, so see `trunkline log`"
    with closing(_connected(endpoint, url, min(timeout_s, _LONGEST_CONNECT_S))) as connection:
        try:
            connection.sock.settimeout(timeout_s)
            connection.request(method, f"{url.path.rstrip('/')}/api/v1/{path}", content, headers)
            response = connection.getresponse()
            return _answer(endpoint.url, response.status, response.read())
        except TimeoutError:
            message = f"{endpoint.url} did not answer within {timeout_s:g} s"
            raise InputError(message + maybe) from None
        except (OSError, http.client.HTTPException):
            message = f"{endpoint.url} ended the connection without an answer"
            tls = "; if it has TLS, use https://" if url.scheme == "http" else ""
            raise InputError(message + (maybe or tls)) from None


def _parsed(text: str) -> SplitResult:
    try:
        url = urlsplit(text)
        is_plain = re.fullmatch(r"[!-~]+", text) and not re.search("[@?#]", text)
        is_valid = is_plain and url.scheme in ("http", "https") and url.hostname and url.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:  # It is not quoted, since it may hold a password.
        raise InputError("the daemon's URL is not valid; write one such as http://127.0.0.1:8780")
    if url.scheme == "http" and not _is_loopback(url.hostname or ""):
        raise InputError(f"{text} would send the token in clear over the network; use https://")
    return url


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


def _connected(endpoint: Endpoint, url: SplitResult, limit_s: float) -> http.client.HTTPConnection:
    own = endpoint.own_certificate if url.scheme == "https" else None
    if url.scheme == "http":
        connection = http.client.HTTPConnection(url.netloc, timeout=limit_s)
    else:
        context = trusting(own or endpoint.ca_file)
        # The file may hold the server's own certificate, without the root that signed it.
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        context.check_hostname = own is None
        connection = http.client.HTTPSConnection(url.netloc, timeout=limit_s, context=context)
    mend = f"reload the daemon if {own} is new" if own else "check the URL, or give --ca-file"
    try:
        connection.connect()
        if own and not _shows(cast(ssl.SSLSocket, connection.sock), own):
            connection.close()
            raise InputError(f"{endpoint.url} shows another certificate; {mend}")
    except ConnectionRefusedError:
        raise InputError(f"no daemon is running at {endpoint.url}") from None
    except ssl.SSLCertVerificationError as error:
        message = f"the certificate of {endpoint.url} is not trusted: {error.verify_message}"
        raise InputError(f"{message}; {mend}") from None
    except ssl.SSLError as error:
        raise InputError(
            f"{endpoint.url} does not speak TLS as expected ({error.reason})"
        ) from None
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot reach {endpoint.url}: {reason}") from None
    return connection


def _shows(peer: ssl.SSLSocket, chain: Path) -> bool:
    """The rest of a chain vouches for other servers too, so only its first certificate counts."""
    first = _CERTIFICATE.search(chain.read_text(errors="replace"))
    return first is not None and ssl.PEM_cert_to_DER_cert(first[0]) == peer.getpeercert(True)


def _answer(url: str, status: int, content: bytes) -> Any:
    with suppress(ValueError, RecursionError):
        if isinstance(answer := json.loads(content), dict):
            if status < 300:
                return answer
            if status == 401:
                raise InputError(f"{url} does not know this token; it may have been revoked")
            if "message" in answer:
                raise Declined(answer)
    what = "a redirect, which is not followed" if 300 <= status < 400 else f"HTTP status {status}"
    raise InputError(f"{url} does not answer as Trunkline does, but with {what}; check the URL")
