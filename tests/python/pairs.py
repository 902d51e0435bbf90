"""A short list of studies in which every two settings meet with every pair of their values."""

import random
from itertools import combinations, product


def _pairs(study):
    return set(combinations(sorted(study.items()), 2))


def covering(levels, is_allowed, seed=1965):
    """Each study gives every setting the index of one of its `levels`.

    `is_allowed` takes the values of some of the settings. A pair that it refuses need not meet.
    """

    def allowed(study):
        return is_allowed({name: levels[name][index] for name, index in study.items()})

    def grown(study):
        for name in chance.sample(sorted(levels.keys() - study.keys()), len(levels) - len(study)):
            choices = [study | {name: index} for index in range(len(levels[name]))]
            chance.shuffle(choices)
            if not (choices := list(filter(allowed, choices))):
                return {}
            study = max(choices, key=gain)
        return study

    def gain(study):
        return len(_pairs(study) & wanted)

    chance, studies = random.Random(seed), []
    wanted = {
        ((one, i), (other, j))
        for one, other in combinations(sorted(levels), 2)
        for i, j in product(range(len(levels[one])), range(len(levels[other])))
        if allowed({one: i, other: j})
    }
    while wanted:
        starts = chance.choices(sorted(wanted), k=8)
        studies.append(max((grown(dict(pair)) for pair in starts), key=gain))
        assert studies[-1], f"no study can have any of {starts}"
        wanted -= _pairs(studies[-1])
    return [{name: levels[name][study[name]] for name in levels} for study in studies]
