"""Requests that only show how things stand."""

from contextlib import suppress

from node.service.base import Base
from node.storage.database import StorageError
from node.views.assemblies import NamedLine, Term, assemblies, named_line, require_sitting, spreadsheet
from node.views.attendance import Attendance, attendance, confirmed_list
from node.views.history import Past, history
from node.views.standing import Standing, standing
from node.views.status import Status, status
from node.views.visit import VisitState, visit_state
from protocol.evidence.paths import export_path


class Showing(Base):
    def status(self) -> Status:
        return status(self.node, self.running)

    def visit(self) -> VisitState:
        """Ask again until it is done: asking is what makes a community get its parents' receipts."""
        running = self._network()
        with suppress(StorageError):  # The answer says so.
            self.catch_up()
            if self.secretary.watch():
                self.catch_up()
        return visit_state(running, self.secretary)

    def show(self, term: int | None = None) -> NamedLine:
        sitting = require_sitting(self.catch_up(), term)
        return named_line(sitting, self._contacts.known(sitting))

    def assemblies(self, term: int | None = None) -> Term:
        sitting = require_sitting(self.catch_up(), term)
        return assemblies(self.node, sitting, self._contacts.known(sitting))

    def public_draw(self, term: int | None = None) -> Term:
        """As `assemblies`, but made without anybody's details."""
        return assemblies(self.node, require_sitting(self.catch_up(), term), None)

    def standing(self, member: str) -> Standing | None:
        self.catch_up()
        return standing(self.node, member)

    def attendance(self) -> Attendance:
        sitting = require_sitting(self.catch_up())
        return attendance(self.node, sitting.term, self._contacts.known_today())

    def confirmed_list(self, assembly: str = "") -> bytes:
        """Of our own assembly, unless another is named."""
        now = self.attendance()
        return confirmed_list(now.term, now.room(assembly))

    def history(self) -> Past:
        self.catch_up().layers.recall()
        return history(self._protocol)

    def spreadsheet(self, term: int | None = None) -> bytes:
        return spreadsheet(self.assemblies(term))

    def export(self, term: int | None = None, alone: bool = False) -> bytes:
        """With the draws above that rest on ours, unless it is wanted alone."""
        node = self.catch_up()
        sitting = require_sitting(node, term)
        return export_path(node.protocol.identity, node.tower, sitting, alone=alone)
