"""The part of the build that runs inside Pyodide."""
