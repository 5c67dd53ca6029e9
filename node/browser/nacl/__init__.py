"""The calls that we make of PyNaCl, on libsodium.js. The browser imports this package as `nacl`."""
