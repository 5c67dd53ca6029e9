"""A plain second reading of "Who is one person" in docs/protocol.md gives the same people as the code."""

from collections import Counter
from random import Random

from protocol.people.candidates import Holder
from protocol.people.matching import match


def sets_of(holders, stage):
    times = Counter(one.roster for one in holders)
    holders = [one for one in holders if stage == 0 or times[one.roster] <= 8]
    if stage == 2:
        return [] if all(one.name for one in holders) else [holders]
    sets = {}
    for one in (one for one in holders if one.name):
        sets.setdefault((one.initial, stage == 0 and one.name), []).append(one)
    return sets.values()


def people_by_the_page(tags, bridges):
    tags = {tag: holders for tag, holders in tags.items() if len({one.roster for one in holders}) > 1}
    roster = {one.entry: one.roster for holders in tags.values() for one in holders}
    group, merged_by = {entry: [entry] for entry in roster}, {entry: set() for entry in roster}

    def initials(entries, tag):
        def counts(under, entry):
            return entry in bridges or under in merged_by[entry] or (len(entries) == 1 and under == tag)

        held = ((under, one) for under in tags for one in tags[under] if one.entry in entries and one.name)
        return {under: one.initial for under, one in held if counts(under, one.entry)}

    def can_merge(one, other, tag):
        ours, theirs = initials(one, tag), initials(other, tag)
        agree = [ours[under] == theirs[under] for under in ours.keys() & theirs.keys()]
        is_apart = {roster[entry] for entry in one}.isdisjoint(roster[entry] for entry in other)
        return is_apart and (not (ours and theirs) or (agree and all(agree)))

    def turn(tag):
        return -len(tags[tag]), [one.roster for one in tags[tag]], [one.entry for one in tags[tag]], tag

    for stage, tag in ((stage, tag) for stage in range(3) for tag in sorted(tags, key=turn)):
        for holders in sets_of(tags[tag], stage):
            first, line = {}, []
            for entry in (one.entry for one in holders if one.entry in bridges or merged_by[one.entry] <= {tag}):
                first.setdefault(tuple(group[entry]), entry)
            for entry in map(first.get, sorted(first, key=lambda one: (-len(one), list(map(roster.get, one))))):
                other = next((one for one in line if can_merge(group[entry], group[one], tag)), None)
                if other is None:
                    line.append(entry)
                    continue
                together = sorted(group[entry] + group[other])
                group |= dict.fromkeys(together, together)
                merged_by[entry].add(tag)
                merged_by[other].add(tag)
    people = {tuple(one) for one in group.values() if one[1:]}
    return {one: set().union(*map(merged_by.__getitem__, one)) for one in people}


def test_random_lists_are_matched_as_the_page_says():
    """They are too short for the bound on tries."""
    merged = 0
    for random in map(Random, range(150)):
        tags, size = {}, random.choice([2, 4, 12])
        entries = range(size * random.randint(2, 4))
        for entry in entries:
            name = random.choice(["", "ann", "ann", "amy", "bo"])
            for tag in random.sample("pqrstu"[: random.choice([2, 6])], random.randint(1, 2)):
                tags.setdefault(tag, []).append(Holder(entry, entry // size, name, name[:1]))
        bridges = {entry for entry in entries if random.random() < 0.5}
        people, _ = match(tags, lambda entry, _, bridges=bridges: entry in bridges)
        assert {tuple(one.entries): set(one.links) for one in people} == people_by_the_page(tags, bridges)
        merged += sum(len(one.links) > 1 for one in people)
    assert merged > 15
