"""An exhaustive search of the rules by which communities agree on a draw. It shares no code with `protocol`.

A community is a letter. Small letters are honest. Capitals fork their logs or were invented: they have no state, and
are taken to have signed whatever suits the convenor. Convenors have no state either, since every freeze that the joins
allow is on offer at once. The search covers one change of term, and leaves out rosters, plans and dice.
What layers add is searched apart, in `layers`.
"""
