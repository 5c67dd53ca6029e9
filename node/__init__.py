"""One assembly's node: storage, libp2p, roster files, the service, the command line and the web pages."""
