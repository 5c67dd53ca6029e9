"""Builds the static folder. It uses only the standard library, since it also runs while the package is being built.

`tools`, `building` and `licences` run on the computer. Whatever could differ from one Python to the next, such as
bytecode and compression, is made in `wasm/`, inside the pinned Pyodide.
"""
