"""Everything that a steward can ask of a node, whether at the command line or on the pages.

Arguments are plain data, so that a call can cross the control socket. Results become JSON in `views.as_json`.
"""

from node.service.convening import Convening
from node.service.federating import Federating
from node.service.seating import Seating


class Service(Federating, Convening, Seating):
    pass
