from itertools import combinations
from random import Random

from protocol.format1 import sharing

COEFFICIENTS = [Random(number).randrange(sharing.ORDER) for number in range(3)]
COMMITMENTS = [sharing.commit(one) for one in COEFFICIENTS]
SHARES = {holder: sharing.share_of(COEFFICIENTS, holder) for holder in range(5)}


def test_any_three_of_five_give_the_secret_and_two_do_not():
    for size in (2, 3, 4, 5):
        for holders in combinations(SHARES, size):
            recovered = sharing.recover({holder: SHARES[holder] for holder in holders})
            assert (recovered == COEFFICIENTS[0]) == (size >= 3)


def test_a_share_checks_only_as_dealt_and_for_its_holder():
    for holder, share in SHARES.items():
        assert sharing.is_share(share, holder, COMMITMENTS)
        assert not sharing.is_share(share + 1, holder, COMMITMENTS)
        assert not sharing.is_share(share, holder + 1, COMMITMENTS)
        assert not sharing.is_share(0, holder, COMMITMENTS)


def test_commitments_that_cancel_do_not_raise():
    opposite = [-one for one in COEFFICIENTS]
    total = sharing.add_commitments([COMMITMENTS, [sharing.commit(one) for one in opposite]])
    assert sharing.is_share(0, 2, total) and not sharing.is_share(1, 2, total)
    assert not sharing.is_commitment(total[0])
