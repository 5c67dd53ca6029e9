import subprocess
import sys
from pathlib import Path

# asyncio itself imports the standard sockets, threads and processes, so those are caught in use instead.
BARE = """
import asyncio, pathlib, sys, threading
for name in ("node.system", "trio", "libp2p", "multiaddr", "uvicorn", "psutil", "ifaddr", "highspy", "numpy"):
    sys.modules[name] = None

FORBIDDEN = "socket.bind", "socket.connect", "socket.get", "subprocess.", "os.fork", "_thread.start", "fcntl."

def forbid(event, arguments):
    if event.startswith(FORBIDDEN):
        print("used", event)
        raise RuntimeError(event)

sys.addaudithook(forbid)
threading.Thread.start = lambda thread: sys.audit("_thread.start")  # Not every Python audits it.
from tests.node.bare.story import story
asyncio.run(story(pathlib.Path(sys.argv[1])))
"""


def test_the_core_draws_and_verifies_with_no_sockets_threads_processes_or_solver(tmp_path):
    command = [sys.executable, "-c", BARE, tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True, timeout=150)
    assert (done.stdout, done.stderr) == ("verified north south valley\n", ""), done.stderr
