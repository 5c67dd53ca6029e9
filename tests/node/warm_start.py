"""What the process that commands are forked from has loaded."""

from node.collector import kept_for_good

with kept_for_good():
    import pydantic.main  # noqa: F401
    import pytest  # noqa: F401  A fork loads the main module again.
    import rich.table  # noqa: F401

    import node.cli
    import node.system.foreground
    import node.system.libp2p.transport
    import node.web.first_run  # noqa: F401
    import selection.table.search  # noqa: F401
    import simulations.cli  # noqa: F401
    import tests.node.forked  # noqa: F401
    from node.web.markup import environment_for
    from node.words.languages import Choice

    pages = environment_for(Choice())
    for name in pages.list_templates():
        pages.get_template(name)
