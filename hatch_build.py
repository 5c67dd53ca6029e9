"""Builds the static folder into the wheel."""

import sys
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class StaticFolder(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # `make install` and `assembly app` build it, from the sources as they then are.
            return
        sys.path.insert(0, self.root)
        from node.building.building import build_or_explain

        if trouble := build_or_explain():
            self.app.display_warning(trouble)
        build_data["artifacts"].append("/node/web/app/")
