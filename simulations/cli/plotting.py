"""Plots are an optional extra, so a command checks for them before it starts its work."""

from importlib.util import find_spec
from pathlib import Path

from selection.errors import Refusal

NO_PLOTS = "Plots need matplotlib. Install it with `pip install matplotlib`."


def require_plot(path: Path) -> None:
    if not find_spec("matplotlib"):
        raise Refusal(NO_PLOTS)
    from simulations.research.plots import check_format

    check_format(path)
