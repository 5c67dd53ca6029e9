"""The edge: all that needs sockets, threads, processes or the solver."""
