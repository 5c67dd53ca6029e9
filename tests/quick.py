"""The plugin of `make quick`, which leaves out every test that needs a process or a browser.

Nothing has to be marked for that. Most such tests are known by a fixture, and any other is skipped when it starts one.
"""

import sys
import sysconfig
import traceback
from multiprocessing.process import BaseProcess

import pytest

from tests.node.forked import needs_process

_REASON = "It needs a process, so only `make test` runs it."
_PATHS = sysconfig.get_paths()
_attempts = []


def _is_a_librarys_own(stack):
    """As when ctypes asks the linker for a path, or matplotlib lists the fonts."""
    files = (frame.f_code.co_filename for frame, _ in stack)
    callers = (one for one in files if one.startswith(_PATHS["purelib"]) or not one.startswith(_PATHS["stdlib"]))
    return next(callers, "").startswith(_PATHS["purelib"])  # A thread may have run the standard library alone.


def _refuse(*_):
    _attempts.append(True)
    pytest.skip(_REASON)


def _audit(event, _):
    if event == "subprocess.Popen" and not _is_a_librarys_own(traceback.walk_stack(sys._getframe(1))):
        _refuse()


def pytest_collection_finish():
    sys.addaudithook(_audit)
    BaseProcess.start = _refuse


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    left_out = set(filter(needs_process, items))
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [one for one in items if one not in left_out]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """The skip may have been raised in a server or a thread, and have reached the test as a failure."""
    report = yield
    if _attempts and report.failed:
        report.outcome, report.longrepr = "skipped", (str(item.path), item.location[1], _REASON)
    if call.when == "teardown":
        _attempts.clear()
    return report
