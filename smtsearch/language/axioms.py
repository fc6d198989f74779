"""The one-tournament axioms as terms, for the engines that reason about formulas."""

from typing import NamedTuple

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
    if axiom == "condorcet":
        return [Breach((i.team,), (t.losses(i) == 0).node, nodes.sub(nodes.ONE, chance))]
    if axiom == "top-cycle":
        return [Breach((i.team,), (~t.in_top_cycle(i)).node, chance)]
    if axiom == "cover":
        j = Team(nodes.variable())
        covered = t.beats(j, i) & ~t.exists(lambda k: t.beats(i, k) & t.beats(k, j))
        return [Breach((i.team, j.team), covered.node, chance)]
    surplus = nodes.sub(count_matches(make("sum", EVERYONE, i.team, formula.chance)), nodes.ONE)
    return [
        Breach((i.team,), nodes.ONE, nodes.mul(nodes.MINUS_ONE, chance)),
        Breach((), nodes.ONE, surplus),
        Breach((), nodes.ONE, nodes.mul(nodes.MINUS_ONE, surplus)),
    ]
