"""Try to refute a case's goals by linear programming. A success is a leaf of a proof that `verify` reads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import gcd
from typing import Any, NamedTuple, TypeAlias

from smtsearch.core.numbers import show
from smtsearch.core.properties import Property
from smtsearch.engines.profile.simplex import Multipliers, Tableau
from smtsearch.reduction.algebra import Scalar
from smtsearch.reduction.cases import Row, Split
from smtsearch.reduction.relaxation import Relaxation

Step: TypeAlias = dict[str, Any]
"""A node of a proof tree. A proof lists them depth first, the side above a split before the other."""


class Survivor(NamedTuple):
    """A point of the relaxation that could not be refuted."""

    columns: dict[Any, Scalar]


def split_step(split: Split) -> Step:
    return {"split": [list(term) for term in split.form], "at": split.at}


def empty_step(multipliers: Multipliers) -> Step:
    return {"empty": multipliers}


def written(trees: Mapping[Property, list[list[Step]]]) -> dict[str, list[list[Step]]]:
    """The trees as a saved file has them: by the property's name, with multipliers in lowest terms."""

    def multipliers(by_row: Mapping[str, int]) -> dict[str, str]:
        common = gcd(*by_row.values())
        return {name: show(y // common) for name, y in by_row.items()}

    def step(made: Step) -> Step:
        if "empty" in made:
            return {"empty": multipliers(made["empty"])}
        if "each" in made:
            return made | {"each": list(map(multipliers, made["each"]))}
        return made

    return {prop.name: [list(map(step, tree)) for tree in each] for prop, each in trees.items()}


def refute(tableau: Tableau, goals: Sequence[Relaxation]) -> Step | Survivor:
    """Show that one of the goals has no alternative that can be met. The tableau moves but gains no row."""
    for index, goal in enumerate(goals):
        if not goal.alternatives:
            return {"goal": index, "each": []}
    certain = {
        f"goal {at}": goal.alternatives[0] for at, goal in enumerate(goals) if len(goal.alternatives) == 1
    }
    survivor = None
    for index, goal in enumerate(goals):
        if survivor is not None and any(_met(row, survivor.columns) for row in goal.alternatives):
            continue
        others = {name: row for name, row in certain.items() if name != f"goal {index}"}
        each = []
        for row in goal.alternatives:
            outcome = _refute_row(tableau if survivor is None else tableau.copy(), row, others)
            if isinstance(outcome, Survivor):
                survivor = survivor or outcome
                break
            each.append(outcome)
        else:
            return {"goal": index, "each": each}
    return survivor or Survivor(tableau.point())


def _refute_row(tableau: Tableau, row: Row, others: Mapping[str, Row]) -> Multipliers | Survivor:
    refutation = tableau.maximise("goal", row)
    if refutation is None and not all(_met(other, tableau.point()) for other in (row, *others.values())):
        tableau = tableau.copy()
        for name, other in others.items():
            refutation = refutation or tableau.add(name, other)
        refutation = refutation or tableau.maximise("goal", row) or tableau.add("goal", row)
    return refutation or Survivor(tableau.point())


def _met(row: Row, columns: Mapping[Any, Scalar]) -> bool:
    level = row.constant + sum(c * columns[column] for column, c in row.coefficients if column in columns)
    return level > 0 if row.strict else level >= 0
