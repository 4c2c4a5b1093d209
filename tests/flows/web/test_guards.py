"""Each guard, on a server that the test starts."""

import http.client
import socket

import httpx
import lxml.html
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flows.web import guards, uploads
from flows.web.uploads import safe_name
from tests.projects import item, krplan


@pytest.fixture
def own(started, client_of, office):
    return client_of(started(office.folder).address)


def test_the_key_is_fresh_and_nothing_is_served_without_it(started, office):
    address, other = started(office.folder).address, started(office.folder).address
    origin, _, key = address.partition("/?key=")
    assert len(key) >= 32 and key not in other
    for path in ("/", "/status", "/static/app.js", f"/?key={key[:-1]}", "/?key=é", "/?key="):
        refused = httpx.get(origin + path, trust_env=False)
        assert (refused.status_code, "set-cookie" in refused.headers) == (403, False)
    assert httpx.post(f"{origin}/quit", headers={"Origin": origin}, trust_env=False).is_error
    cookie = httpx.get(address, trust_env=False).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie


def test_it_listens_on_loopback_alone_and_names_a_port_that_is_taken(office):
    from flows.web.server import _listener

    with _listener(0) as listener:
        assert (listener.family, listener.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")
        result = krplan("open", office.folder, "--no-browser", "--port", listener.getsockname()[1])
    assert (result.status, "Choose another with --port" in result.err) == (2, True)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "planner.example"},
        {"Origin": "http://planner.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_request_from_another_site_is_refused_even_with_the_cookie(own, office, headers):
    cookie = {"Cookie": "; ".join(f"{name}={value}" for name, value in own.cookies.items())}
    assert own.get("/", headers=headers | cookie).status_code == 403
    changed = own.post("/language", data={"language": "ru"}, headers=headers | cookie)
    assert changed.status_code == 403 and not (office.folder / "krplan.toml").exists()


def test_a_change_needs_an_origin_and_a_page_of_the_open_project(own, office):
    stale = own.post("/language", data={"language": "ru"}, headers={"X-Krplan-Sitting": "other"})
    del own.headers["Origin"]
    assert (stale.status_code, own.post("/language").status_code) == (409, 403)
    assert not (office.folder / "krplan.toml").exists()


def test_every_answer_has_the_content_policy(own):
    for path in ("/", "/nowhere", "/static/app.js"):
        headers = own.get(path).headers
        assert "default-src 'none'" in headers["content-security-policy"]
        assert "unsafe" not in headers["content-security-policy"]
        assert headers["x-content-type-options"] == "nosniff"


def test_uploads_are_held_to_the_limits(own, office, monkeypatch):
    monkeypatch.setattr(uploads.received, "__defaults__", (uploads.TABLE_SUFFIXES, 10))
    for name, content, said in (("a.csv", b"x" * 11, "over the limit"), ("a.exe", b"x", "kind")):
        refused = own.post(
            "/reports/add", files=[("files", ("b.csv", b"x")), ("files", (name, content))]
        )
        assert said in refused.json()["error"]
    assert own.post("/reports/add", content=iter([b"x"])).status_code == 411
    assert not any((office.folder / "reports").iterdir())
    connection = http.client.HTTPConnection("127.0.0.1", own.base_url.port)
    headers = dict(own.build_request("POST", "/reports/add").headers)
    connection.request(
        "POST",
        "/reports/add",
        headers=headers | {"content-length": str(guards.MAX_REQUEST_BYTES + 1)},
    )
    assert connection.getresponse().status == 413
    connection.close()


@given(st.text(st.sampled_from("./\\: conNUL1é\x00\n*")) | st.text())
def test_a_files_name_stays_one_plain_name(given_name):
    name = safe_name(given_name)
    assert not set(name) & set('/\\:*?"<>|\x00') and name not in (".", "..")
    assert name.partition(".")[0].lower() not in ("con", "nul")


def test_only_a_runs_own_files_are_given(started, client_of, planned_original):
    own = client_of(started(planned_original.folder).address)
    assert own.get("/files/2/proposal.csv").text.startswith("variant,")
    assert "sandbox" in own.get("/files/2/report.html?show").headers["content-security-policy"]
    for path in (
        "/files/2/..%2F..%2Fkrplan.toml",
        "/static/..%2Fguards.py",
        "/record/backups/..%2Fkrplan.toml",
        "/reports/file?path=krplan.toml",
    ):
        assert own.get(path).is_client_error


def test_users_text_stays_text_on_every_page(started, client_of, planned):
    markup = "<i id=own>\"'"
    planned.write("krplan.toml", f"[plan]\ngoal = '''{markup} '''\nsimulations = 200")
    planned.report(markup, 2025, [item(markup), item("C2", markup)], "c.csv")
    planned.succeed("ingest", "--accept", markup)
    planned.succeed("plan")
    own = client_of(started(planned.folder).address)
    seen, waiting, showing = set(), ["/"], 0
    while waiting:
        response = own.get(path := waiting.pop())
        assert response.is_success, path
        page = lxml.html.fromstring(response.text)
        assert not page.xpath("//*[@id='own'] | //script[not(@src)] | //*[@style]"), path
        showing += markup in page.text_content()
        for link in page.xpath("//a[not(@download or @target)]/@href[starts-with(., '/')]"):
            # One page of each kind, and each that names the text or its file.
            kind = link if "own" in link or "c.csv" in link else link.partition("?")[0]
            if kind not in seen:
                seen.add(kind)
                waiting.append(link)
    assert showing >= 8
