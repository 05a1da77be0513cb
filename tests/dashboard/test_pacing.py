"""Messages that the browser is spared, or gets later. Nothing is lost by that."""

import asyncio

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from shadowecon_app.dashboard import pacing
from tests.support import awaited

MESSAGES = {
    "begun": ForwardMsg(session_status_changed={"script_is_running": True}).SerializeToString(),
    "ended": ForwardMsg(session_status_changed={"script_is_running": False}).SerializeToString(),
    "run of A": ForwardMsg(new_session={"page_script_hash": "A"}).SerializeToString(),
    "run by address": ForwardMsg(new_session={"page_script_hash": "shell"}).SerializeToString(),
    "at A": ForwardMsg(navigation={"page_script_hash": "A"}).SerializeToString(),
    "at B": ForwardMsg(navigation={"page_script_hash": "B"}).SerializeToString(),
    "element": ForwardMsg(delta={"new_element": {"html": {"body": "Text"}}}).SerializeToString(),
    "chart": ForwardMsg(delta={"new_element": {"plotly_chart": {"spec": "{}"}}}).SerializeToString(),
}


def received(*steps):
    """What the browser gets if the server takes these steps. "wait" lasts until something more has arrived."""
    names, got, arrival = {content: name for name, content in MESSAGES.items()}, [], asyncio.Event()

    async def browser(message):
        got.append(names[message["bytes"]])
        arrival.set()

    async def server(scope, receive, send):
        for step in steps:
            arrival.clear()
            await (arrival.wait() if step == "wait" else send({"type": "websocket.send", "bytes": MESSAGES[step]}))

    async def visit():
        await asyncio.wait_for(pacing.Pacing(server)({"type": "websocket"}, None, browser), 60)
        await asyncio.sleep(2 * pacing.MOMENT)

    awaited(visit())
    return got


def test_a_quick_run_shows_its_elements_first():
    assert received(*["begun", "element", "ended"] * 2) == ["element", "begun", "ended"] * 2


def test_a_slow_run_is_announced_while_it_lasts():
    assert received("begun", "wait", "element", "ended") == ["begun", "element", "ended"]


def test_a_run_that_replaces_another_is_announced_once():
    assert received("begun", "begun", "wait", "ended") == ["begun", "ended"]


def test_nothing_is_sent_after_the_visitor_has_gone():
    assert received("begun", "element") == ["element"]


def test_what_follows_a_runs_first_chart_comes_later_whole_and_in_order():
    assert received("element", "chart", "element") == ["element", "chart"]
    rest = ["element", "chart", *["element"] * 1000, "ended"]
    assert received("chart", *rest, "wait") == ["chart", *rest]


def test_one_chart_of_each_run_has_a_head_start():
    first_run = ["run of A", "chart", "element", "wait", "chart", "element"]
    got = received(*first_run, "run of A", "chart", "element")
    assert got == ["run of A", "chart", "element", "chart", "element", "run of A", "chart"]


def test_the_navigation_is_left_out_only_while_the_browser_has_it_right():
    assert received("at A", "run of A", "at A") == ["at A", "run of A"]
    for steps in (["at A", "run by address", "at A"], ["at A", "at B", "at A"]):
        assert received(*steps) == steps
