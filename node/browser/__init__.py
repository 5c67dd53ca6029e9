"""What a browser gives the core in place of `node.system`. It runs under Pyodide; `site/` holds its JavaScript."""
