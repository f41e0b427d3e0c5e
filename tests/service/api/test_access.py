"""Tokens, limits and bad requests."""

import json
import re
import stat
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.daemon_process import Daemon, write_site

JSON = {"Content-Type": "application/json"}
MIB = 2**20
# The site has no such booking, no history and no earlier plan.
WITHOUT_A_SUBJECT = {
    "/api/v1/bookings/{name}": 404,
    "/api/v1/requests/{name}": 404,
    "/api/v1/policies/history/{number}": 404,
    "/api/v1/forecast": 409,
    "/api/v1/difference": 409,
}
QUERIES = {
    "/api/v1/trunks/explanation": "from=London&to=Paris&class=BE",
    "/api/v1/links/history": "id=London->Paris",
    "/api/v1/booked-bandwidth": "since=2030-01-01T00:00:00Z&until=2030-01-02T00:00:00Z",
}


@pytest.fixture(scope="module")
def operations(europe):
    paths = europe.get("/openapi.json")["paths"]
    return [(method.upper(), path, one) for path in paths for method, one in paths[path].items()]


def answer_before_body(daemon, method, path, token, length=10):
    """The body never comes, so an answer shows that it was not waited for."""
    with closing(daemon.connect()) as connection:
        connection.timeout = 20
        connection.putrequest(method, path)
        connection.putheader("Content-Length", str(length))
        if token:
            connection.putheader("Authorization", f"Bearer {token}")
        connection.endheaders()
        response = connection.getresponse()
        return response.status, json.loads(response.read())["error"]


def test_every_route_checks_the_token_before_reading_a_body(europe, operations):
    reader = europe.post("tokens", {"name": "walker"})["token"]
    guarded = [one for one in operations if one[1].startswith("/api/v1/")]
    assert {one[1] for one in operations if one not in guarded} == {
        "/healthz",
        "/readyz",
        "/metrics",
    }
    assert len(guarded) > 20
    latest = europe.get("decisions?limit=1")
    for method, template, _ in guarded:
        path = template.format(number=1, role="plan", name="walker", id=1)
        for token in None, "wrong", europe.token[:-1], "\xe9":
            assert answer_before_body(europe, method, path, token) == (401, "unauthorized"), path
        if method != "GET" or "tokens" in path:
            assert answer_before_body(europe, method, path, reader) == (403, "forbidden"), path
        else:
            expected = WITHOUT_A_SUBJECT.get(template, 200)
            answer = europe.call(method, f"{path}?{QUERIES.get(template, '')}", token=reader)
            assert answer.status == expected, path
    assert europe.get("decisions?limit=1") == latest


def test_the_openapi_document_and_the_manual_cover_every_route(europe, operations, pytestconfig):
    manual = (pytestconfig.rootpath / "docs" / "api.md").read_text()
    for method, path, operation in operations:
        assert operation["description"]
        assert f"`{method} {path.removeprefix('/api/v1/')}`" in manual
        assert ("security" in operation) == path.startswith("/api/v1/")
        for status, response in operation["responses"].items():
            assert status == "304" or response["content"], (path, status)
    assert "HTTPValidationError" not in europe.get("/openapi.json")["components"]["schemas"]
    assert europe.call("GET", "/docs").status == europe.call("GET", "/redoc").status == 404


def test_open_routes(europe):
    answers = [europe.call("GET", path, token="") for path in ("/healthz", "/readyz", "/metrics")]
    assert [answer.status for answer in answers] == [200] * 3
    assert b"# TYPE trunkline_" in answers[-1].content


def test_a_token_is_a_user_until_it_is_revoked_and_is_stored_nowhere(europe):
    secret = europe.post("tokens", {"name": "ops@noc", "role": "admin"})["token"]
    assert europe.call("POST", "tokens", {"name": "made"}, token=secret).status == 201
    assert europe.get("decisions?kind=token&limit=1")["items"][0]["user"] == "ops@noc"
    listed = europe.call("GET", "tokens")
    roles = {one["name"]: one["role"] for one in listed.json["items"]}
    assert roles.items() >= {"admin": "admin", "ops@noc": "admin", "made": "read"}.items()
    stored = {path.name: path.read_bytes() for path in europe.state.iterdir() if path.is_file()}
    stored |= {"log": europe.log.encode(), "list": listed.content}
    assert [name for name in stored if secret.encode() in stored[name]] == []
    assert [name for name in stored if europe.token.encode() in stored[name]] == ["admin.token"]

    for name, status in ("OPS@noc", 409), ("admin", 409), ("a, b", 422), ("a\n", 422):
        assert europe.call("POST", "tokens", {"name": name}).status == status
    for name, status in ("admin", 409), ("ops@noc", 200), ("ops@noc", 404):
        assert europe.call("DELETE", f"tokens/{name}").status == status
    assert europe.call("GET", "status", token=secret).status == 401


def test_the_first_token_follows_its_file(tmp_path):
    with Daemon(write_site(tmp_path), umask=0) as daemon:
        file, first = daemon.state / "admin.token", daemon.token
        assert stat.S_IMODE(file.stat().st_mode) == 0o600
        other = daemon.post("tokens", {"name": "other"})["token"]

        def accepted(*tokens):
            return [daemon.call("GET", "status", token=one).status == 200 for one in tokens]

        daemon.kill()
        file.unlink()
        second = daemon.start().token
        assert accepted(first, second, other) == [False, True, True]

        daemon.kill()  # As if between writing the file and storing its digest.
        file.write_text(third := "trunkline_" + "5a" * 32)
        assert daemon.start().token == third
        assert accepted(second, third) == [False, True]

        # A request in flight gets an answer, and does not hold the daemon up.
        with closing(daemon.connect()) as connection:
            headers = {"Authorization": f"Bearer {third}", "Content-Length": "10"}
            connection.request("PUT", "/api/v1/demands", headers=headers)
            daemon.get("status")
            assert daemon.stop() == 0
            assert connection.getresponse().status == 503
        assert not (daemon.state / "api.url").exists()
        assert [event for event in daemon.events if event["level"] == "error"] == []


@pytest.mark.parametrize(
    ("method", "path", "mib"),
    [("POST", "links/down", 1), ("POST", "policies/check", 8), ("PUT", "demands", 32)],
)
def test_a_body_over_the_limit_is_refused(europe, method, path, mib):
    announced = answer_before_body(europe, method, f"/api/v1/{path}", europe.token, mib * MIB + 1)
    assert announced == (413, "too-large")
    chunked = europe.call(method, path, iter([b" " * MIB] * mib + [b" "]), headers=JSON)
    assert (chunked.status, chunked.json["error"]) == (413, "too-large")
    if method == "POST":
        assert europe.call(method, path, iter([b" " * MIB] * mib), headers=JSON).status == 422


BAD_BODIES = [
    b"[" * 200_000,
    b'{"KEY":' + b"[" * 900 + b"]" * 900 + b"}",
    b'{"KEY":' + b"9" * 5000 + b"}",
    b'{"KEY":' + b"9" * 400 + b"}",
    *(b'{"KEY":%b}' % value for value in (b"1e999", b"NaN", b"-1", b"{}", rb'"\ud800"')),
    rb'{"KEY":["\ud800"]}',
    rb'{"\ud800":1}',
    b"\xff\xfe\xfd",
    b"{",
]


def test_bad_bodies_are_refused_in_the_one_shape(europe):
    keys = {
        "dimension": ["wait_s"],
        "approve": ["plan"],
        "rollback": ["plan"],
        "links/down": ["links"],
        "nodes/up": ["nodes"],
        "tokens": ["name"],
        "policies/check": ["text"],
        "what-if": ["scale", "policy", "demands", "failed_links"],
    }
    for path, key, body in ((p, k, b) for p in keys for k in keys[p] for b in BAD_BODIES):
        answer = europe.call("POST", path, body.replace(b"KEY", key.encode()), headers=JSON)
        assert answer.status in (400, 422), (path, key, body[:40], answer.content)
        assert answer.json.keys() == {"error", "message"}
    as_form = europe.call("POST", "rollback", b"plan=1", headers={"Content-Type": "text/plain"})
    assert "Content-Type: application/json" in as_form.json["message"]


@settings(max_examples=150)
@given(data=st.data())
def test_no_query_gives_a_server_error(europe, operations, data):
    paths = {
        path: one for method, path, one in operations if method == "GET" and "parameters" in one
    }
    path = data.draw(st.sampled_from(sorted(paths)))
    odd = ["", "0", "-1", "7", "9" * 15, "9" * 30, "1e999", "nan", "%00", "%ff", "%ED%A0%80", "EF"]
    values = st.sampled_from(odd)
    names = st.sampled_from([one["name"] for one in paths[path]["parameters"]])
    query = data.draw(st.dictionaries(names, values, max_size=2))
    target = re.sub(r"\{number\}", lambda _: data.draw(values), path).replace("{role}", "plan")
    answer = europe.call("GET", f"{target}?{'&'.join(map('='.join, query.items()))}")
    assert answer.status < 500, answer.content
