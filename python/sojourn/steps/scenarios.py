"""What each scenario does to the answers. It shares every replicate with the baseline."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.batches import row_sums
from sojourn.core.chain import Step, by_place, of_states
from sojourn.core.summary import moments
from sojourn.steps.arrays import LifeTable, Scenario
from sojourn.steps.backward import QUESTIONS, answers
from sojourn.steps.chains import Chain
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block
from sojourn.steps.summaries import Summariser, summary_of
from sojourn.steps.tallies import Effect

ASKED = (*QUESTIONS, "everyone")
HOUSEHOLD = 1.5  # how many records that move go together, for the variance of their count


class Scenarios:
    """It steps back the scenario's years less the baseline's, which are 0 beyond its last age."""

    kind = "scenario"

    def __init__(self, table: LifeTable, chains: Sequence[Chain], replicates: int) -> None:
        self.table, self.chains, self.replicates = table, chains, replicates
        self.inside = of_states(table.target_matrix, chains[0].memories)
        self.gaps: dict[int, list[Floats]] = {}  # by scenario and chain: (replicate, state, target)
        ages = len(table.pooled.intervals) + table.pooled.is_closed
        shape = ages, len(ASKED), 1, len(table.targets)
        self.moments = np.zeros((4, len(table.scenarios), *shape))
        self.moments[1] = replicates
        self.baseline, self.persons = np.zeros(shape), np.zeros(shape)

    def step_back(self, position: int, steps: Sequence[Step], older: Sequence[Floats]) -> None:
        self.gaps = {
            at: [step.back(gap) for step, gap in zip(steps, gaps, strict=True)]
            if self.table.pooled.ages[position] not in self.table.scenarios[at].ages
            else gaps
            for at, gaps in self.gaps.items()
        }
        for at, scenario in enumerate(self.table.scenarios):
            if self.table.pooled.ages[position] in scenario.ages:
                age, targets = int(self.table.pooled.ages[position]), self.table.targets.values()
                factors = [scenario.factors(target, age) for target in targets]
                gaps = self.gaps.get(at, [np.zeros(())] * len(steps))
                self.gaps[at] = [
                    self._changed(*own, factors) for own in zip(steps, older, gaps, strict=True)
                ]

    def _changed(self, step: Step, older: Floats, gaps: Floats, factors: list[Floats]) -> Floats:
        """The scenario is each target's own, so each has its own step."""
        usual = older + self.table.pooled.interval / 2 * self.inside
        ahead = usual + gaps
        found = [step.scaled(own).back(ahead[..., [at]]) for at, own in enumerate(factors)]
        return np.concatenate(found, axis=-1) - step.back(usual)

    def at_age(self, position: int, years: Sequence[Floats]) -> None:
        targets = self.table.target_matrix
        people = sum(chain.schedule.population[position] for chain in self.chains)
        came = sum(row_sums(chain.arrivals(position, targets)[0]) for chain in self.chains)
        others = people * self.table.is_origin
        counts = came @ targets, people @ targets, others @ ~targets, people @ (targets | True)
        self.persons[position, :, 0] = counts
        self.baseline[position, :, 0] = self._answers(position, years)[:, 0]
        for at, gaps in self.gaps.items():
            found = self._answers(position, gaps).mT
            drawn = np.broadcast_to(found, (*found.shape[:-1], 1 + self.replicates))
            self.moments[:, at, position, :, 0] = moments(drawn)

    def _answers(self, position: int, years: Sequence[Floats]) -> Floats:
        """(question, replicate, target)."""
        people = [chain.schedule.population[position] for chain in self.chains]
        total = sum(
            persons @ by_place(own, chain.starters(position))
            for persons, own, chain in zip(people, years, self.chains, strict=True)
        )
        three = answers(self.table, self.chains, position, years)
        return np.stack(np.broadcast_arrays(*three, ratio(np.asarray(total), np.sum(people))))

    def finish(self) -> Effect:
        """A change to a part of the moves rests on fewer records than a coarse map's whole does."""
        spread = np.ones((len(self.table.scenarios), 1, 1, 1, len(self.table.targets)))
        pairs = product(enumerate(self.table.scenarios), enumerate(self.table.targets.values()))
        for (at, scenario), (column, target) in pairs:
            shares = scenario.shares(self.table, target)
            is_changed = np.not_equal([scenario.leaving, scenario.arriving], 1) & (shares > 0)
            spread[at, ..., column] = shares.min(where=is_changed, initial=1) ** -0.5
        return Effect(self.moments, {"baseline": self.baseline, "persons": self.persons}, spread)


def _records(table: LifeTable, scenario: Scenario) -> Floats:
    """(starting age, target): the effective records that make the moves which it changes."""
    own = table.pooled
    census, found = own.censuses[own.year], np.zeros((len(own.ages), len(table.targets)))
    ways = np.not_equal([scenario.leaving, scenario.arriving], 1)[:, None] * scenario.reach
    for position, each in enumerate(own.intervals):
        if each.age in scenario.ages:
            movers = census.shares[each.index] * np.nan_to_num(
                census.own_sizes[each.index, :, None]
            )
            inside, outside = table.target_matrix, ~table.target_matrix
            crossing = ways[0, :, None] * (movers.T @ inside) + ways[1, :, None] * (movers @ inside)
            found[: position + 1] += (crossing * outside).sum(axis=0)
    return found


def scenario_blocks(table: LifeTable, effect: Effect, summariser: Summariser) -> Iterator[Block]:
    about, shape = table.pooled.key | {"kind": Scenarios.kind}, effect.moments.shape[1:]
    axes = {"detail": [each.name for each in table.scenarios], "age": table.pooled.ages[: shape[1]]}
    axes |= {"question": ASKED, "origin": [""], "target": list(table.targets)}
    # But for the thinnest data, fewer leavers and more arrivals add years; the reverse takes them.
    is_sure = np.array([(each.leaving - 1) * (each.arriving - 1) <= 0 for each in table.scenarios])
    records = np.array([_records(table, each)[: shape[1]] for each in table.scenarios])
    records = records[:, :, None, None]
    # The effect is in proportion to the moves that change, so it is no surer than their count.
    least = HOUSEHOLD * effect.moments[0] ** 2 / (records + 1)
    more = (
        np.maximum(least - summariser.variance(effect.moments), 0)
        if summariser.study.replicates
        else 0
    )
    summary = summariser.of_effect(effect.moments, is_sure.reshape(-1, 1, 1, 1, 1), more)
    if "lower" in summary:
        baseline, most = effect.beside["baseline"], table.most_years[: shape[1], None, None]
        ends = (summary[end].clip(-baseline, most - baseline) for end in ("lower", "upper"))
        summary = summary_of(summary["estimate"], summary["standard_error"], *ends)
    yield Block(about | {"measure": "difference"}, axes, summary)
    yield Block(about | {"measure": "records"}, axes, {"estimate": np.broadcast_to(records, shape)})
    for name, values in effect.beside.items():
        if name == "baseline" or summariser.study.has_persons:
            yield Block(
                about | {"measure": name}, axes, {"estimate": np.broadcast_to(values, shape)}
            )


def limits(inputs: Inputs) -> Iterator[Block]:
    """The greatest chances of moving. Where no one lives, everyone is seen to move already."""
    rising = [each for each in inputs.scenarios if max(each.leaving, each.arriving) > 1]
    for table in inputs.life_tables() if rising else ():
        away = ~np.eye(len(inputs.places), dtype=bool)
        for chain, scenario in product(table.chains.values(), rising) if table.scenarios else ():
            census = chain.censuses[chain.year]
            for each in (each for each in chain.intervals if each.age in scenario.ages):
                factors = [scenario.factors(own, each.age) for own in table.targets.values()]
                moving = (census.shares[each.index] * away * factors).sum(axis=-1).max(axis=0)
                place = int((moving * ~table.is_vacant).argmax())
                about = table.pooled.key | {"scenario": scenario.name, "age": each.age}
                yield Block(about, {"place": [inputs.places[place]]}, {"chance": moving[[place]]})
