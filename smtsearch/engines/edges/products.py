"""Products and quotients of linear forms, kept linear.

Every number is built from conditions, and a condition times y is "y or 0". So x · y follows x's structure.
"""

from functools import lru_cache
from itertools import pairwise

from smtsearch.engines.edges.linear_forms import (
    ZERO,
    Gated,
    Linear,
    Quotient,
    Steps,
    alone,
    indicator,
    lookup,
    primitive,
    scale,
    total,
)
from smtsearch.engines.edges.logic import FALSE, TRUE, Condition, both, negate, shared


@lru_cache(maxsize=1 << 16)
def gate(c: Condition, x: Linear) -> Linear:
    """x where the condition is met, and 0 elsewhere."""
    if c is TRUE or c is FALSE:
        return x if c is TRUE else ZERO
    if not x.terms:
        return scale(indicator(c), x.constant)
    if x.table:
        ladder, values = x.table
        for rung, kept in ((c, True), (negate(c), False)):
            if rung in ladder:
                at = ladder.index(rung)
                return lookup(ladder, [v if (h > at) == kept else 0 for h, v in enumerate(values)])
        if len(ladder) == 1 and 0 in values:
            nonzero = negate(ladder[0]) if values[0] else ladder[0]
            return scale(indicator(both(c, nonzero)), values[0] or values[1])
    atom, weight = x.terms[0]
    if isinstance(atom, Gated) and len(x.terms) == 1 and not x.constant:
        return scale(gate(both(c, atom.condition), atom.value), weight)
    form, factor = primitive(x)
    return alone(shared(Gated, c, form), factor)


@lru_cache(maxsize=1 << 14)
def times(x: Linear, y: Linear) -> Linear:
    if x.size > y.size:
        x, y = y, x
    if not x.terms:
        return scale(y, x.constant)
    if x.table and y.table and x.table.ladder == y.table.ladder:
        return lookup(x.table.ladder, [a * b for a, b in zip(x.table.values, y.table.values, strict=True)])
    return expand(x, y)


@lru_cache(maxsize=1 << 16)
def expand(x: Linear, y: Linear) -> Linear:
    """x · y, taking only x apart."""
    offset, parts = x.constant, []
    for atom, weight in x.terms:
        if isinstance(atom, Steps):
            # Counting steps outwards from the least value keeps a product of non-negatives plainly so.
            values = [weight * value for value in atom.table.values]
            least = values.index(min(values))
            offset += values[least]
            for at, (rung, (a, b)) in enumerate(zip(atom.table.ladder, pairwise(values), strict=True)):
                if a != b:
                    c, step = (rung, b - a) if at >= least else (negate(rung), a - b)
                    parts.append(scale(gate(c, y), step))
        elif isinstance(atom, Gated):
            parts.append(scale(gate(atom.condition, expand(atom.value, y)), weight))
        else:
            parts.append(scale(quotient(expand(atom.numerator, y), atom.denominator), weight))
    return total([*parts, scale(y, offset)])


def quotient(x: Linear, y: Linear) -> Linear:
    """x / y, for a y that is never 0."""
    if x is ZERO:
        return ZERO
    form, factor = primitive(x) if x.terms else (scale(x, 1 / x.constant), x.constant)
    return alone(shared(Quotient, form, y), factor)
