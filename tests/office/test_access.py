"""The decision to start, and the gate. Nothing here listens on any address."""

import runpy
import sys
from types import SimpleNamespace

import pytest
import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.responses import PlainTextResponse
from starlette.testclient import TestClient
from streamlit import config
from streamlit.runtime.secrets import Secrets, secrets_singleton

from shadowecon_app.cli import main
from shadowecon_app.dashboard import sign_in
from shadowecon_app.dashboard.gate import Gate
from shadowecon_app.office.access import WAIVER_VARIABLE, Access, decide
from shadowecon_app.office.sealing import key_for, seal, unseal
from shadowecon_core import InputError
from tests.support import ROOT, awaited

AUTH = {
    "redirect_uri": "https://shadow.example.org/oauth2callback",
    "cookie_secret": "made up for this test, and long enough",
    "client_id": "id",
    "client_secret": "secret",
    "server_metadata_url": "https://login.example.org/.well-known/openid-configuration",
    "allow": ["One@Example.org", "@work.example.org"],
}
SETTINGS = "[auth]\n" + "\n".join(f"{key} = {value!r}" for key, value in AUTH.items())


@pytest.fixture
def started(monkeypatch, tmp_path):
    """In place of each server that would have started, its address and who it would have admitted."""
    servers = []

    class Unstarted:
        def __init__(self, script, *, middleware, **options):
            servers.append((config.get_option("server.address"), middleware[0].args[0]))

        def run(self, *, config):
            assert config["server.address"] == servers[-1][0]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv(WAIVER_VARIABLE, raising=False)
    monkeypatch.setattr(st, "App", Unstarted)
    monkeypatch.setattr(Secrets, "_parse_toml_file", Secrets._parse_toml_file)
    monkeypatch.setattr(MultiPartParser, "spool_max_size", MultiPartParser.spool_max_size)
    monkeypatch.setattr(config, "_config_options", None)
    monkeypatch.setattr(config, "_main_script_path", None)
    monkeypatch.setattr(secrets_singleton, "_secrets", None)
    monkeypatch.setattr(type(secrets_singleton), "_maybe_install_file_watchers", lambda self: None)
    return servers


@pytest.mark.parametrize("host", [None, "", "0.0.0.0", "::", "192.0.2.1", "localhost.example.org", "127.0.0.1.example"])
def test_beyond_loopback_needs_sign_in_or_the_waiver(host):
    with pytest.raises(InputError, match="--without-sign-in"):
        decide(host, {}, waived=False)
    assert decide(host, {}, waived=True) == Access(waived=True)
    assert decide(host, AUTH, waived=False).allow == {"one@example.org", "@work.example.org"}


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "::1"])
def test_loopback_needs_neither(host):
    assert decide(host, {}, waived=False) == Access()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"allow": None}, "allow-list"),
        ({"allow": []}, "allow-list"),
        ({"allow": "one@example.org"}, "allow-list"),
        ({"allow": ["*@example.org"]}, "allow-list"),
        ({"client_id": ""}, "client_id"),
        ({"cookie_secret": "xxx"}, "cookie_secret"),
        ({"redirect_uri": "https://shadow.example.org"}, "oauth2callback"),
    ],
)
def test_faulty_settings_stop_the_server_even_on_loopback(change, words):
    with pytest.raises(InputError, match=words):
        decide("127.0.0.1", AUTH | change, waived=False)


def test_the_allow_list_takes_whole_verified_addresses_and_domains():
    access = decide(None, AUTH, waived=False)
    assert all(
        access.admits({"email": email}) for email in ["one@example.org", "ONE@example.org", "a@work.example.org"]
    )
    strangers = ["someone@example.org", "one@example.org.test", "a@homework.example.org", "a@b@work.example.org", None]
    assert not any(access.admits({"email": email}) for email in [*strangers, "a@wor\u212a.example.org"])
    assert not any(access.admits({"email": "one@example.org", "email_verified": no}) for no in [False, "false"])


def test_the_command_refuses_before_it_would_listen(started, capsys):
    assert main(["--host", "0.0.0.0"]) == 2
    assert "sign-in" in capsys.readouterr().err
    assert started == []
    assert main(["--host", "0.0.0.0", "--without-sign-in"]) == 0
    assert "waived" in capsys.readouterr().err
    assert started == [("0.0.0.0", Access(waived=True))]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_command_takes_sign_in_from_a_file(started, tmp_path, encoding):
    (tmp_path / "sign-in.toml").write_text(SETTINGS, encoding, newline="\r\n")
    assert main(["--host", "0.0.0.0", "--sign-in", "sign-in.toml"]) == 0
    assert started == [("0.0.0.0", decide(None, AUTH, waived=False))]


@pytest.mark.parametrize("content", [None, "", SETTINGS[:-1], SETTINGS.replace("auth]", "auht]")])
def test_a_missing_or_broken_file_never_means_no_sign_in(started, tmp_path, content):
    if content is not None:
        (tmp_path / "sign-in.toml").write_text(content)
    assert main(["--sign-in", "sign-in.toml"]) == 2
    assert started == []


def test_streamlits_own_secrets_file_must_be_readable_too(started, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "secrets.toml").write_text(SETTINGS[:-1])
    assert main([]) == 2
    assert started == []


def test_app_py_holds_the_same_guard_and_keeps_uploads_off_the_disk(started, monkeypatch):
    config.get_config_options(force_reparse=True, options_from_flags={"server.address": "0.0.0.0"})
    with pytest.raises(SystemExit, match="2"):
        runpy.run_path(ROOT / "app.py")
    assert started == []
    monkeypatch.setenv(WAIVER_VARIABLE, "1")
    runpy.run_path(ROOT / "app.py")
    assert started == [("0.0.0.0", Access(waived=True))]
    assert MultiPartParser.spool_max_size == sys.maxsize


@pytest.mark.parametrize(
    ("listening", "name", "waived", "status"),
    [
        ("127.0.0.1", "localhost:8501", False, 200),
        ("127.0.0.1", "[::1]:8501", False, 200),
        ("127.0.0.1", "shadow.example.org", False, 403),
        ("192.0.2.1", "localhost", False, 403),
        ("127.0.0.1", "shadow.example.org", True, 200),
    ],
)
def test_without_sign_in_only_this_computer_is_served(listening, name, waived, status):
    gate = Gate(PlainTextResponse("the page"), Access(waived=waived))
    client = TestClient(gate, base_url=f"http://{listening}")  # calls the gate directly, with no socket
    assert client.get("/", headers={"host": name}).status_code == status


def test_streamlits_variables_outrank_our_settings_and_yield_to_options(started, monkeypatch, tmp_path):
    (tmp_path / "sign-in.toml").write_text(SETTINGS)
    for name, value in {
        "SERVER_DISCONNECTED_SESSION_TTL": "900",
        "SERVER_MAX_UPLOAD_SIZE": "20",
        "SERVER_HEADLESS": "true",
        "SERVER_PORT": "8600",
        "SECRETS_FILES": "sign-in.toml",
    }.items():
        monkeypatch.setenv(f"STREAMLIT_{name}", value)
    assert main(["--port", "8700"]) == 0
    options = ["disconnectedSessionTTL", "maxUploadSize", "headless", "port"]
    assert [config.get_option(f"server.{option}") for option in options] == [900, 20, True, 8700]
    assert started == [("127.0.0.1", decide(None, AUTH, waived=False))]


@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [("STREAMLIT_SERVER_ADDRESS", "0.0.0.0", "sign-in"), ("STREAMLIT_SERVER_PORT", "many", "STREAMLIT_SERVER_PORT")],
)
def test_a_variable_passes_the_same_guard_and_a_faulty_one_is_named(
    started, monkeypatch, capsys, variable, value, words
):
    monkeypatch.setenv(variable, value)
    assert main([]) == 2
    assert words in capsys.readouterr().err
    assert started == []


@pytest.mark.parametrize(
    ("user", "words"),
    [
        ({"sub": "1"}, "gave no email address"),
        ({"email": "one@example.org", "email_verified": False}, "has not verified"),
        ({"email": "two@example.org"}, "not on this server's allow-list"),
    ],
)
def test_each_refusal_gives_its_own_reason(user, words):
    assert words in decide(None, AUTH, waived=False).objection_to(user)


@pytest.mark.parametrize(
    ("answer", "admitted"),
    [
        ({"sub": "1", "email": "one@example.org"}, True),
        ({"sub": "1", "email": "one@example.org", "email_verified": False}, False),
        ({"sub": "2", "email": "one@example.org"}, False),
        (None, False),
    ],
)
def test_an_address_from_user_info_must_be_that_accounts_and_not_unverified(monkeypatch, answer, admitted):
    async def userinfo(token):
        if answer is None:
            raise ConnectionError
        return answer

    async def set_cookies(response, user, tokens):
        kept.update(user=user, tokens=tokens)

    kept = {}
    monkeypatch.setattr(sign_in.routes, "_create_oauth_client", lambda _: (SimpleNamespace(userinfo=userinfo), ""))
    monkeypatch.setattr(sign_in, "_set_streamlits_cookies", set_cookies)
    claims = {"sub": "1", "provider": "default", "groups": ["many"]}
    awaited(sign_in._set_cookies(None, claims, {"access_token": "secret", "id_token": "short"}))
    assert decide(None, AUTH, waived=False).admits(kept["user"]) == admitted
    assert "groups" not in kept["user"]
    assert kept["tokens"] == {"id_token": "short"}


def test_cookies_too_large_for_the_websocket_are_cleared_for_a_new_sign_in():
    names = ["_streamlit_user", "_streamlit_user_1", "_streamlit_user_tokens_1"]
    client = TestClient(Gate(PlainTextResponse("the page"), decide(None, AUTH, waived=False)))
    answer = client.get("/", headers={"cookie": "; ".join(f"{name}={'x' * 3000}" for name in [*names, "other"])})
    assert answer.status_code == 401
    assert [line.split("=")[0] for line in answer.headers.get_list("set-cookie") if "Max-Age=0" in line] == names


def test_what_is_sealed_opens_only_whole_and_with_its_own_key():
    keys = [None, key_for("one", "secret"), key_for("two", "secret"), key_for("one", "new secret")]
    for key in keys:
        sealed = seal(b"figures" * 50, key)
        assert unseal(sealed, key) == b"figures" * 50
        for text, other in [(sealed[:-8], key), *((sealed, other) for other in keys if other != key)]:
            with pytest.raises(ValueError, match=r"damaged|breaks off"):
                unseal(text, other)
