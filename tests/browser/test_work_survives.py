"""Work comes back after a reload, a lost connection or a restart; where it cannot, the page says so."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.enlarged import ten_times_the_example
from shadowecon_app.office.library import Library
from shadowecon_core import TimeSeries, save_analysis, us_example
from tests.browser.driving import free_port, serving

LOST = "could not be brought back"


def share_page(visitor):
    return visitor.go("Save and share")


def reloaded(visitor):
    visitor.page.reload()
    return visitor.settle()


def is_marked(visitor):
    return visitor.control("unsaved").is_visible()


def await_return(visitor, text="Your work is back"):
    """With no click: the page must notice by itself."""
    visitor.page.get_by_text(text).first.wait_for()
    return visitor.settle()


def asks_before_closing(page):
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    with page.expect_event("close"):
        page.close(run_before_unload=True)
    return asked == ["beforeunload"]


@contextmanager
def cable(port, server_url):
    """Carries connections from `port` to the server, and cuts them all at the end."""
    ends = [socket.create_server(("127.0.0.1", port))]

    def carry(source, target):
        with suppress(OSError):
            while data := source.recv(2**16):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    def accept():
        with suppress(OSError):
            while near := ends[0].accept()[0]:
                ends.extend([near, far := socket.create_connection(("127.0.0.1", int(server_url.split(":")[-1])))])
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=carry, args=pair, daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{port}"
    finally:
        for end in ends:
            with end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


@pytest.mark.long
def test_a_reload_keeps_the_work_and_its_page_two_tabs_stay_apart_and_closing_asks(visit):
    visitor = visit()
    example, mine = visitor.headline, visitor.enter("benchmark.1.value", 9).headline
    first = visitor.go("Data").tab("Variables").page

    visitor.page = second = visitor.context.new_page()
    assert visitor.open().headline == example
    visitor.enter("benchmark.1.value", 11)
    second.evaluate("sessionStorage.clear(), shadoweconTab.copy.clear()")  # as if the series had not arrived
    other = visitor.enter("benchmark.1.value", 10).headline
    assert reloaded(visitor).headline == other

    visitor.page = first
    assert reloaded(visitor).page.get_by_role("tab", selected=True).first.inner_text() == "Variables"
    assert visitor.go("Estimate").headline == mine
    assert is_marked(visitor)
    assert not is_marked(visitor.enter("benchmark.1.value", 7))
    assert not asks_before_closing(first)

    visitor.page = second
    share_page(visitor).click("Start again from the example")
    assert reloaded(visitor).click("Back to my unsaved work").go("Estimate").headline == other
    assert asks_before_closing(second)


@pytest.mark.long
def test_ten_times_the_example_outlasts_a_disconnection_a_restart_and_a_reload(visit, installed, tmp_path):
    large, folder = ten_times_the_example().with_calibration(rule="shifted_growth"), tmp_path / "server"
    save_analysis(large, tmp_path / "large.json")
    folder.mkdir()
    command, port = [installed, "--no-browser", "--library", folder / "library"], free_port()
    env = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1", "HOME": str(folder), "TMPDIR": str(folder)}
    received = []

    with serving(command, env=env, cwd=folder) as (server, _):
        with cable(port, server) as url:
            visitor = visit("share", url=url)
            visitor.page.on("websocket", lambda ws: ws.on("framereceived", lambda frame: received.append(len(frame))))
            visitor.upload(tmp_path / "large.json").go("Estimate").enter("benchmark.1.value", 9)
        time.sleep(2)  # the server now forgets the session, as by default it does after two minutes
        with cable(port, server):
            await_return(visitor)
            assert visitor.control("benchmark.1.value").locator("input").input_value().startswith("9")
            mine = visitor.enter("benchmark.1.value", 10).headline
            assert "estimated at" in mine
            share_page(visitor).enter("office.name", "Embargoed")
            copy_size = visitor.page.evaluate("Object.values(sessionStorage).join('').length")
            assert max(received) < copy_size / 4, "the series were sent again"
            visitor.page.get_by_text("Your work is back").first.wait_for(state="hidden")

    with serving(command, env=env, cwd=folder) as (server, _), cable(port, server):
        assert await_return(visitor).headline == "“Embargoed” has unsaved work"
        assert [path for path in folder.rglob("*") if path.is_file() and path.stat().st_size > 100] == []
        visitor.page.reload()
        assert visitor.go("Estimate").headline == mine  # even with a click while the work is on its way
        link = share_page(visitor).click("Save to library").control("office.link").locator("code").inner_text()
        library = Library(folder / "library")
        benchmarks = [large.calibration.benchmarks[0], replace(large.calibration.benchmarks[1], value=10.0)]
        expected = replace(large, name="Embargoed").with_calibration(benchmarks=benchmarks)
        assert library.open(library.entries()[0].entry)[0] == expected

        assert reloaded(visitor.enter("office.name", "Later")).headline == "“Later” has unsaved work"
        assert visitor.open(link.removeprefix(f"{url}/")).headline == mine  # a link opens its own version
        assert "Later" in share_page(visitor).click("Back to my unsaved work").headline


@pytest.mark.long
def test_work_that_cannot_come_back_is_said_to_be_lost_and_is_not_shown(visit, tmp_path):
    visitor = visit()
    example = visitor.headline
    visitor.enter("benchmark.1.value", 9)
    visitor.page.evaluate("sessionStorage['shadowecon.choices'] = sessionStorage['shadowecon.choices'].slice(0, 200)")
    assert LOST in reloaded(visitor).text
    assert visitor.headline == example
    assert LOST in visitor.go("Data").text

    noise = np.random.default_rng(1).random((500, 1000)).tolist()  # too much for the browser's storage
    series = [TimeSeries(f"Synthetic {number}", "1770Q1", tuple(values)) for number, values in enumerate(noise)]
    save_analysis(replace(us_example().with_series(series), name="Vast"), tmp_path / "vast.json")
    share_page(visitor).upload(tmp_path / "vast.json")
    await_return(visitor, "no room for a copy")
    assert "closing or reloading" in visitor.enter("office.name", "Vaster").text
    assert f"“Vaster” {LOST}" in reloaded(visitor).text
    assert "Vaster" not in visitor.headline
