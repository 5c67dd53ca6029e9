"""The same kind of search for what layers add. Each circle's round is taken to decide one draw, as the rest shows.

The rules fall into five groups that share little, so each has a scene of its own: what a federation tells upward
(`telling`), which of a child's draws is used (`timing`), a lone community's dice (`dice`), refills (`refills`), and who
waits for whom (`wave`).
"""
