"""The `assembly` command. Commands import what they need when they run, which keeps `--help` quick."""

import gc
import io
import os
import sys

from node.cli.app import build_app
from node.cli.output import warn
from selection.errors import Refusal


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        build_app()(prog_name="assembly")
    except Refusal as refusal:
        warn(f"Error: {refusal}")
        sys.exit(1)
    except BrokenPipeError:
        os._exit(141)  # Whoever read our output has had enough, and flushing it would fail again.
    except OSError as error:
        place = f" ({error.filename})" if error.filename else ""
        warn(f"Error: {error.strerror or error}{place}. Put that right and run the command again.")
        sys.exit(1)
    finally:
        gc.freeze()  # Or Python would walk every object once more on its way out.
