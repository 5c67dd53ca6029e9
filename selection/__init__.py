"""The mathematics: a federation and a seed give the assemblies.

After Halpern, Procaccia, Shapiro and Talmon, "Federated Assemblies". See docs/library.md.
"""

from selection.errors import Refusal
from selection.federation import Assembly, Federation, Person
from selection.guarantees import Guarantees
from selection.parts import METHODS
from selection.plan import Plan
from selection.planning import make_plan
from selection.refill import Departure
from selection.stream import shuffled

__all__ = [
    "METHODS",
    "Assembly",
    "Departure",
    "Federation",
    "Guarantees",
    "Person",
    "Plan",
    "Refusal",
    "make_plan",
    "shuffled",
]
