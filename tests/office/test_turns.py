import threading

import pytest

from shadowecon_app.office.turns import Turns


def arrive(turns, work):
    def visit():
        with turns.take():
            work()

    thread = threading.Thread(target=visit)
    thread.start()
    return thread


def test_a_click_waits_for_the_one_before_even_if_that_fails():
    turns, order = Turns(longest=600), []
    with pytest.raises(ZeroDivisionError), turns.take():
        second = arrive(turns, lambda: order.append("second"))
        second.join(0.05)
        order.append("first")
        raise ZeroDivisionError
    second.join()
    assert order == ["first", "second"]


def test_a_slow_run_holds_up_nobody():
    turns, served = Turns(longest=0.01), threading.Event()
    with turns.take():
        arrive(turns, served.set)
        assert served.wait(60)
