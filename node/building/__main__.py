"""What `make` runs: `python -m node.building` builds the folder, and with `lint` it checks our JavaScript."""

import sys

from node.building import tools
from node.building.building import alone, build_or_explain

if sys.argv[1:] == ["lint"]:
    with alone():
        tools.fetch_npm_packages(with_linters=True)
    sys.exit(tools.lint())
elif trouble := build_or_explain():
    print(trouble, file=sys.stderr)
