"""The one-tournament axioms as terms, for the engines that reason about formulas."""

from typing import NamedTuple

from smtsearch.core.axioms import FIXED_CHANCES
from smtsearch.language import nodes
from smtsearch.language.nodes import EVERYONE, Formula, Node, make
from smtsearch.language.rewriting import count_matches
from smtsearch.language.terms import Field, Team


class Breach(NamedTuple):
    """One way to break an axiom: some distinct `teams` meet the `premise`, and `excess` is positive.

    `excess` is read only where the premise is met. Its being undefined there is a breach too.
    """

    teams: tuple[Node, ...]
    premise: Node
    excess: Node


def breaches(axiom: str, formula: Formula) -> list[Breach]:
    """Every way in which the formula can break the axiom. All but `lottery` assume that it is a lottery."""
    t, i, chance = Field(EVERYONE), Team(formula.team), count_matches(formula.chance)
    if axiom in FIXED_CHANCES:
        declared = FIXED_CHANCES[axiom]
        teams = [i, *(Team(nodes.variable()) for _ in range(declared.teams - 1))]
        excess = nodes.sub(nodes.ONE, chance) if declared.chance else chance
        return [Breach(tuple(each.team for each in teams), declared.premise(t, *teams).node, excess)]
    surplus = nodes.sub(count_matches(make("sum", EVERYONE, i.team, formula.chance)), nodes.ONE)
    return [
        Breach((i.team,), nodes.ONE, nodes.mul(nodes.MINUS_ONE, chance)),
        Breach((), nodes.ONE, surplus),
        Breach((), nodes.ONE, nodes.mul(nodes.MINUS_ONE, surplus)),
    ]
