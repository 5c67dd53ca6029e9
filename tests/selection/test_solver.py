"""HiGHS may be shared with the calling program, and may fail."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from highspy import Highs, HighsStatus

from selection import Refusal, make_plan
from tests.selection.support import ragged


def solve_their_own(threads):
    highs = Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run()


def table():
    return make_plan(ragged(communities=4, people=200), "table", budget=20).to_data()


def in_a_new_thread(work):
    """HiGHS keeps its workers for each thread, so this starts as a new program would."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


def test_the_table_is_the_same_after_the_caller_has_solved_with_two_threads():
    assert in_a_new_thread(lambda: (solve_their_own(2), table())) == (HighsStatus.kOk, table())


def test_the_caller_can_solve_with_two_threads_after_us():
    assert in_a_new_thread(lambda: (table(), solve_their_own(2)))[1] == HighsStatus.kOk


@pytest.mark.parametrize("call", ["run", "addRows", "setOptionValue"])
def test_a_failure_of_the_solver_is_not_called_a_lack_of_time(call, monkeypatch):
    monkeypatch.setattr(Highs, call, lambda *arguments: HighsStatus.kError)
    with pytest.raises(Refusal, match="HiGHS, failed to"):
        table()
