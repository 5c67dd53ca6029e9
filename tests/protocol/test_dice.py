from itertools import combinations
from math import prod
from random import Random

import pytest
from nacl import bindings

from protocol.ledger.keys import Identity, digest, digest_of, is_key
from protocol.rounds import curve
from protocol.rounds.curve import IDENTITY, ORDER
from protocol.rounds.dice import SHARE_BYTES, Pot, are_dealings, deal, dealing_bytes, threshold

PROPOSAL, DRAW = digest("test", b"proposal"), digest("test", b"draw")
FIELD = 2**255 - 19
OF_ORDER_2, OF_ORDER_4 = (FIELD - 1).to_bytes(32, "little"), bytes(32)
NOT_POINTS = [
    OF_ORDER_2,
    OF_ORDER_4,
    bindings.crypto_core_ed25519_add(curve.times_base(5), OF_ORDER_2),
    bindings.crypto_core_ed25519_add(curve.times_base(5), OF_ORDER_4),
    (FIELD + 1).to_bytes(32, "little"),  # the identity, unreduced
    (1 + 2**255).to_bytes(32, "little"),  # the identity, with a sign
    (2).to_bytes(32, "little"),  # not on the curve
    b"\xff" * 32,
]


def committee(n):
    nodes = [Identity(digest_of("test", n, index)) for index in range(n)]
    return nodes, [node.key for node in nodes]


def shares_of(pot, nodes):
    return {node.key: pot.share(node.key, pot.open(node)) for node in nodes}


def weights_for(statement, n):
    parity = [curve.hashed_scalar("dice-parity", statement, power) for power in range(n - threshold(n))]
    places = range(1, n + 1)
    return [value_at(parity, i) * pow(prod(i - j for j in places if j != i), -1, ORDER) for i in places]


def value_at(polynomial, place):
    return sum(coefficient * place**power for power, coefficient in enumerate(polynomial))


def crafted(dealer, holders, mask, polynomial, *, spoil=lambda points: points, stray=IDENTITY):
    """A second dealer, which picks its own numbers, may spoil its points, and then proves what it can."""
    points = [curve.times_base(mask)] + [
        curve.total([curve.times(mask, key), curve.times_base(value_at(polynomial, place))])
        for place, key in enumerate(holders, 1)
    ]
    body = b"".join(spoil(points))
    statement = digest_of("dice-statement", dealer, PROPOSAL, holders, body)
    on_keys = curve.total([curve.times(77, curve.combination(weights_for(statement, len(holders)), holders)), stray])
    challenge = curve.hashed_scalar("dice-deal-challenge", statement, curve.times_base(77), on_keys)
    return body + curve.times_base(77) + on_keys + curve.scalar_bytes(77 + challenge * mask)


def with_word(raw, index, word):
    return raw[: 32 * index] + word + raw[32 * index + 32 :]


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 6])
def test_every_majority_opens_the_sum_of_the_dealers_secrets(n):
    nodes, holders = committee(n)
    dealers = nodes[-threshold(n) :]
    dealings = {node.key: deal(node, PROPOSAL, holders) for node in dealers}
    assert {len(dealing) for dealing in dealings.values()} == {dealing_bytes(n)}
    assert are_dealings(dealings, PROPOSAL, holders)

    constants = [int.from_bytes(node.derive("dice-coefficient", PROPOSAL, holders, 0), "little") for node in dealers]
    expected = bindings.crypto_scalarmult_ed25519_base_noclamp((sum(constants) % ORDER).to_bytes(32, "little"))
    pot = Pot(list(dealings.values()), holders, DRAW)
    shares = shares_of(pot, nodes)
    for majority in [*combinations(holders, threshold(n)), holders]:
        assert pot.secret({key: shares[key] for key in majority}) == expected


def test_a_minoritys_shares_fit_any_secret():
    nodes, holders = committee(5)
    seen, secrets = set(), set()
    for shift in range(3):
        # Adding a multiple of (x - 1)(x - 2) changes nothing that the first two holders get.
        dealing = crafted(holders[0], holders, 9, [11 + 2 * shift, 12 - 3 * shift, 13 + shift])
        assert are_dealings({holders[0]: dealing}, PROPOSAL, holders)
        pot = Pot([dealing], holders, DRAW)
        minority = shares_of(pot, nodes[:2])
        with pytest.raises(ValueError, match="needs 3 shares"):
            pot.secret(minority | {DRAW: curve.times_base(1)})
        seen.add(tuple(minority.values()))
        secrets.add(pot.secret(shares_of(pot, nodes)))
    assert (len(seen), len(secrets)) == (1, 3)


@pytest.mark.parametrize("n", [3, 4, 7])
def test_too_high_a_degree_is_refused_even_among_true_dealings(n):
    nodes, holders = committee(n)
    others = {node.key: deal(node, PROPOSAL, holders) for node in nodes[1:]}
    for coefficients in range(1, n + 1):
        dealing = crafted(holders[0], holders, 9, [5] * coefficients)
        assert are_dealings(others | {holders[0]: dealing}, PROPOSAL, holders) == (coefficients <= threshold(n))


def test_two_dealers_errors_do_not_cancel():
    _, holders = committee(5)
    dealings = {
        key: crafted(key, holders, 9, [1, 2, 3], stray=curve.times_base(error))
        for key, error in zip(holders, (4, -4), strict=False)
    }
    assert not are_dealings(dealings, PROPOSAL, holders)


@pytest.mark.parametrize("n", [2, 5])
def test_a_dealing_belongs_to_its_dealer_proposal_and_holders(n):
    nodes, holders = committee(n)
    dealing = deal(nodes[0], PROPOSAL, holders)
    assert dealing == deal(Identity(nodes[0].secret), PROPOSAL, tuple(holders))
    assert not are_dealings({holders[1]: dealing}, PROPOSAL, holders)
    assert not are_dealings({holders[0]: dealing}, DRAW, holders)
    assert not are_dealings({holders[0]: dealing}, PROPOSAL, holders[::-1])
    assert dealing[:32] not in (deal(nodes[0], DRAW, holders)[:32], deal(nodes[0], PROPOSAL, holders[::-1])[:32])
    stranger = Identity(DRAW)
    assert not are_dealings({stranger.key: deal(stranger, PROPOSAL, holders)}, PROPOSAL, holders)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_proof_does_not_excuse_a_point_outside_the_group(n):
    _, holders = committee(n)
    assert are_dealings({holders[0]: crafted(holders[0], holders, 9, [5])}, PROPOSAL, holders)
    bad = [crafted(holders[0], holders, 0, [5])]
    for torsion in (OF_ORDER_2, OF_ORDER_4):
        # The cheat retries until the small part would drop out of the equations.
        for mask in range(1, 9):
            bad.append(crafted(holders[0], holders, mask, [5], stray=torsion))
            for index in range(n + 1):

                def spoil(points, index=index, torsion=torsion):
                    return [*points[:index], curve.total([points[index], torsion]), *points[index + 1 :]]

                bad.append(crafted(holders[0], holders, mask, [5], spoil=spoil))
    for word in [*NOT_POINTS, IDENTITY]:
        bad.append(crafted(holders[0], holders, 9, [5], spoil=lambda points, word=word: [*points[:-1], word]))
    assert not any(are_dealings({holders[0]: dealing}, PROPOSAL, holders) for dealing in bad)


def spoiled(raw):
    chance = Random(len(raw))
    unreduced = (int.from_bytes(raw[-32:], "little") + ORDER).to_bytes(32, "little")
    versions = {b"", raw[:-1], raw[:-32], raw + b"\0", raw + IDENTITY, raw[:-32] + unreduced}
    for index in range(len(raw) // 32):
        words = [*NOT_POINTS, IDENTITY, curve.times_base(3), curve.scalar_bytes(3), chance.randbytes(32)]
        versions |= {with_word(raw, index, word) for word in words}
    return versions - {raw}


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_spoiled_bytes_are_refused_without_raising(n):
    nodes, holders = committee(n)
    dealing = deal(nodes[0], PROPOSAL, holders)
    assert not any(are_dealings({holders[0]: bad}, PROPOSAL, holders) for bad in spoiled(dealing))
    pot = Pot([dealing], holders, DRAW)
    opening = pot.open(nodes[0])
    assert len(opening) == SHARE_BYTES
    assert {pot.share(holders[0], bad) for bad in spoiled(opening)} == {None}


def test_an_opening_belongs_to_its_holder_draw_and_dealings():
    nodes, holders = committee(3)
    dealings = [deal(node, PROPOSAL, holders) for node in nodes]
    pots = [Pot(dealings, holders, DRAW), Pot(dealings, holders, PROPOSAL), Pot(dealings[1:], holders, DRAW)]
    openings = [pot.open(nodes[0]) for pot in pots]
    assert openings[0] == Pot(dealings[::-1], holders, DRAW).open(nodes[0])
    assert [pots[0].share(holders[0], opening) is not None for opening in openings] == [True, False, False]
    assert pots[0].share(holders[1], openings[0]) is None
    stranger = Identity(DRAW)
    assert pots[0].share(stranger.key, pots[0].open(stranger)) is None
    scalar = curve.signing_scalar(nodes[0])
    nonces = {(curve.read_scalar(one[64:]) - curve.read_scalar(one[32:64]) * scalar) % ORDER for one in openings}
    assert len(nonces) == 3


@pytest.mark.parametrize(("mask", "polynomial", "secret"), [(-9, [1, 1], 6), (4, [-5, -6], 0), (-9, [-5, -6], 0)])
def test_dealings_that_sum_to_the_identity_still_open(mask, polynomial, secret):
    nodes, holders = committee(3)
    dealings = {
        holders[0]: crafted(holders[0], holders, 9, [5, 6]),
        holders[1]: crafted(holders[1], holders, mask, polynomial),
    }
    assert are_dealings(dealings, PROPOSAL, holders)
    pot = Pot(list(dealings.values()), holders, DRAW)
    assert pot.secret(shares_of(pot, nodes)) == curve.times_base(secret)


@pytest.mark.parametrize("n", [1, 4])
def test_holders_must_be_distinct_keys(n):
    nodes, holders = committee(n)
    assert all(map(is_key, holders))
    assert are_dealings({}, PROPOSAL, holders)
    for word in [*NOT_POINTS, IDENTITY, b"", holders[0] + b"\0"]:
        assert not is_key(word)
    for bad in [[], holders * 2, *([*holders, word] for word in [*NOT_POINTS, IDENTITY, b""])]:
        assert deal(nodes[0], PROPOSAL, bad) == b""
        assert not are_dealings({}, PROPOSAL, bad)
