"""The mathematics: a federation and a seed give the assemblies."""

from selection.errors import Refusal

__all__ = ["Refusal"]
