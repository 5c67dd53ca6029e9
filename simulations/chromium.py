"""Finding the Chromium that tests and benchmarks drive."""

import os
import shutil

# The build without a user interface takes a third less time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")
FLAGS = ["--disable-gpu", "--disable-quic"]
NOT_FOUND = "Chromium was not found. Put it on PATH, or name it in ASSEMBLY_CHROMIUM."


def find_chromium() -> str | None:
    return os.environ.get("ASSEMBLY_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
