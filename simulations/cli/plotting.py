"""Plots are an optional extra, so a command checks for them before it starts its work."""

from importlib.util import find_spec
from pathlib import Path

from selection.errors import Refusal

NO_PLOTS = "Plots need matplotlib. Install it with `pip install matplotlib`."


def require_plot(path: Path) -> None:
    if not find_spec("matplotlib"):
        raise Refusal(NO_PLOTS)
    from matplotlib.backend_bases import FigureCanvasBase

    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise Refusal(f"A plot cannot be saved as {path.name}. End the name with .png, .svg or .pdf.")
    if not path.parent.is_dir():
        raise Refusal(f"There is no folder {path.parent} for the plot. Make it first.")
