"""The numeric cross-check: plain arithmetic on concrete tournaments, with no engine involved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from random import Random

from smtsearch.core.errors import Disagreement
from smtsearch.core.families import hard_families
from smtsearch.core.isomorphism import representatives
from smtsearch.core.numbers import show
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.core.results import Witness
from smtsearch.core.tournament import Tournament, count_manipulations
from smtsearch.engines.base import Candidate
from smtsearch.language.interpreter import interpret
from smtsearch.language.rule import Chances, Rule
from smtsearch.reduction.profiles import LARGEST_N

_RANDOM_STARTS = 5
_FLIPS = 10
_WORK = 600_000  # Steps of plain arithmetic that a survey may take, roughly.


def method(rule: Rule, n: int) -> str:
    """How the numbers are re-computed, in words."""
    if rule.lottery is None:
        return "by interpreting `formula`, as the rule has no `lottery`"
    return "with `lottery`, which agrees with `formula` there" if _comparable(rule, n) else "with `lottery`"


def _comparable(rule: Rule, n: int) -> bool:
    """Only a witness of `--n all` can be larger, and there interpreting a formula would take minutes."""
    return rule.formula is not None and rule.lottery is not None and n <= LARGEST_N


@lru_cache(maxsize=64)
def compared_chances(rule: Rule, t: Tournament) -> Chances:
    """The rule's chances, on which `formula` and `lottery` must agree."""
    plain = rule.chances(t)
    if rule.formula is not None and _comparable(rule, t.n):
        interpreted = interpret(rule.formula, t)
        if interpreted != plain:
            raise Disagreement(
                f"On the tournament {_brief(str(t))}, {rule.name}'s formula gives {_listed(interpreted)} "
                f"but its lottery gives {_listed(plain)}. Make the two agree."
            )
    return plain


def breaks(prop: Property, witness: Witness) -> bool:
    if prop.compares:
        return prop.broken_by(*witness.members())
    return prop.fault(witness.before, witness.p_before) is not None


def confirm(rule: Rule, n: int, prop: Property, candidate: Candidate) -> tuple[Property, Witness]:
    """The candidate as a witness, with the property that it breaks: `prop`, or else `lottery`."""
    witness = recomputed(rule, n, prop, candidate)
    if LOTTERY.fault(witness.before, witness.p_before):
        return LOTTERY, witness
    if not breaks(prop, witness):
        raise Disagreement(
            f"The engine says that {rule.name} is not {prop}, but its counterexample "
            f"{_brief(str(witness.before))} does not hold up when re-computed."
        )
    return prop, witness


def recomputed(rule: Rule, n: int, prop: Property, candidate: Candidate) -> Witness:
    """The candidate with its chances or, if the rule is no lottery on one of its tournaments, that one."""
    before, after, coalition = candidate.before, candidate.after, tuple(sorted(candidate.coalition))
    if before.n != n or (after is not None) != prop.compares:
        raise Disagreement("The engine's counterexample does not have the shape that was asked for.")
    if after is not None:
        moved = {team for match in before.flipped_in(after) for team in match} if after.n == n else set()
        if not moved or not moved <= set(coalition) or not len(set(coalition)) == len(coalition) <= prop.k:
            raise Disagreement("The two tournaments of the engine's counterexample are not adjacent.")
    chances = {t: compared_chances(rule, t) for t in (before, after) if t is not None}
    for t, lottery in chances.items():
        if LOTTERY.fault(t, lottery):
            return Witness(t, lottery)
    return Witness(before, chances[before], after, chances[after] if after else None, coalition)


@dataclass(frozen=True)
class Survey:
    """The rule's chances on all tournaments where that is cheap, else on hard and seeded ones."""

    tournaments: list[Witness]
    manipulations: list[Witness]
    scope: str

    @cached_property
    def no_lottery(self) -> Witness | None:
        return next((witness for witness in self.tournaments if breaks(LOTTERY, witness)), None)

    def violation(self, prop: Property) -> Witness | None:
        if prop == LOTTERY:
            return self.no_lottery
        return next(
            (w for w in (self.manipulations if prop.compares else self.tournaments) if breaks(prop, w)), None
        )


@lru_cache(maxsize=4)
def survey(rule: Rule, n: int, k: int) -> Survey:
    """With k = 0, no manipulations. The same arguments always give the same survey."""
    rng = Random(n)
    interpretations, evaluations = _affordable(rule, n)
    starts, scope = _starts(rule, n, evaluations, rng)
    each = count_manipulations(n, k)
    known = {t: compared_chances(rule, t) for t in starts[:interpretations]}
    known |= {t: rule.chances(t) for t in starts[interpretations:]}
    exhaustive = scope is not None and len(starts) * each <= evaluations
    manipulations = []
    for t in starts:
        tries = max(1, min(_FLIPS, evaluations // len(starts)))
        for coalition, after in t.manipulations(k) if exhaustive else _likely(t, k, tries, rng):
            if after not in known:
                known[after] = rule.chances(after)
            if known[t] is not None and known[after] is not None:
                manipulations.append(Witness(t, known[t], after, known[after], coalition))
    scope = scope or f"{len(starts)} hard and seeded tournaments"
    if k:
        scope = f"{'every manipulation' if exhaustive else f'{len(manipulations)} manipulations'} of {scope}"
    words = f"{scope}, {method(rule, n)}"
    if rule.formula and rule.lottery and interpretations < len(starts):
        words = f"{words.removesuffix(' there')} on {interpretations} of them"
    return Survey([Witness(t, chances) for t, chances in known.items()], manipulations, words)


def _affordable(rule: Rule, n: int) -> tuple[int, int]:
    """How often the formula may be interpreted, and how often the rule evaluated."""
    operations = rule.formula.operations if rule.formula else set()
    steps = n * (3**n if "subsets" in operations else 2**n) if "call" in operations else n * n
    interpretations = max(2, _WORK // (4 * steps))
    return interpretations, min(1500, max(8, 4 * _WORK // steps)) if rule.lottery else min(
        1500, interpretations
    )


def _starts(rule: Rule, n: int, evaluations: int, rng: Random) -> tuple[list[Tournament], str | None]:
    """Tournaments to begin from, and a description if they stand for all."""
    if n <= 4:
        return list(Tournament.every(n)), "every tournament"
    if n <= 6 and len(representatives(n)) <= evaluations:
        # Relabelling gives a `lottery` that favours some team numbers the chance to show it.
        shuffled = [t.among(rng.sample(range(n), n)) for t in representatives(n)]
        return shuffled, "one tournament of each class"
    biases = (0.5 + 0.1 * step for step in range(_RANDOM_STARTS))
    seeded = [Tournament.build(n, lambda i, j, p=p: rng.random() < p) for p in biases]  # type: ignore[misc]
    starts = [*hard_families(n), *(t.among(rng.sample(range(n), n)) for t in seeded)]
    return starts[: max(2, evaluations // 2)], None


def _likely(t: Tournament, k: int, tries: int, rng: Random) -> Iterator[tuple[tuple[int, ...], Tournament]]:
    """Throws to the strongest teams, which tend to pay most; then seeded manipulations."""
    if not k:
        return
    ranked = sorted(range(t.n), key=t.losses)
    throws = [(i, j) for j in ranked[:3] for i in reversed(ranked) if t.beats(i, j)][: (tries + 1) // 2]
    for match in throws:
        yield tuple(sorted(match)), t.flip([match])
    for _ in range(tries - len(throws)):
        coalition = tuple(sorted(rng.sample(range(t.n), rng.randint(2, min(k, t.n)))))
        matches = list(combinations(coalition, 2))
        yield coalition, t.flip(rng.sample(matches, rng.randint(1, len(matches))))


def _listed(chances: Chances) -> str:
    return "no value" if chances is None else _brief(", ".join(map(show, chances)))


def _brief(text: str) -> str:
    return text if len(text) <= 200 else text[:200] + "…"
