"""Everything that a steward can ask of a node. The command line and the web pages both call this and nothing deeper.

Arguments are plain data, so that a call can cross the control socket. Results become JSON in `views.as_json`.
"""

from node.service.convening import Convening
from node.service.federating import Federating
from node.service.seating import Seating


class Service(Federating, Convening, Seating):
    pass
