"""From a user's function to its term or, where a term would not be faithful to it, to the reason why not."""

from __future__ import annotations

import dis
import gc
import sys
from collections.abc import Callable, Collection
from contextlib import ExitStack
from itertools import pairwise
from types import CodeType, FrameType

from smtsearch.core.errors import Inexact
from smtsearch.core.sources import Source
from smtsearch.language import nodes
from smtsearch.language.blame import blaming, place, place_of
from smtsearch.language.branching import Untraceable, explore
from smtsearch.language.exactness import NotACondition
from smtsearch.language.nodes import Node
from smtsearch.language.python_builtins import STAND_INS, fractions_of_terms, is_users, standing_in

_STATE = "it keeps a value from one call to the next. Compute it with t.sum instead"
_TYPES = "it asks what type a value has, which tells a term from a number. Treat them alike"


def trace(source: Source, function: Callable[[], Node], variables: Collection[Node]) -> Node | str:
    """The term that the function builds from these variables; or the line that stopped it, with advice."""
    ran: dict[CodeType, None] = {}

    def note(frame: FrameType, event: str, _: object) -> None:
        if event == "call" and is_users(frame):
            ran[frame.f_code] = None

    with blaming(source), ExitStack() as stack:
        if not source.builtin:  # The tests compare the built-in rules with their traces.
            stack.enter_context(standing_in(STAND_INS))
            stack.enter_context(fractions_of_terms())
            if gc.isenabled():  # Or what a collection calls would pass for part of the formula.
                gc.disable()
                stack.callback(gc.enable)
            stack.callback(sys.setprofile, sys.getprofile())
            sys.setprofile(note)
        try:
            term = explore(nodes.variable(), function)
        except (Inexact, NotACondition, MemoryError):
            raise
        except Untraceable as stop:
            return f"{place_of(source, stop)}: {stop}"
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {str(error).removesuffix('.'):.100}"
            return (
                f"{place_of(source, error)}: it fails on terms ({cause}). Use the terms of the rule language"
            )
    for code in ran:
        if hazard := _hazard(code):
            return f"{place(source, code.co_filename, hazard[0])}: {hazard[1]}"
    if not term.free <= set(variables):
        return f"{source.label}: a team is used outside the lambda that it belongs to. Keep it inside"
    return term


def _hazard(code: CodeType) -> tuple[int | None, str] | None:
    """The first line that can tell a trace from a run without the trace noticing, and what to write."""
    line = code.co_firstlineno
    for previous, step in pairwise(dis.get_instructions(code)):
        line = (step.positions and step.positions.lineno) or line
        if step.opname == "IS_OP" and previous.opname != "LOAD_CONST":
            return line, "`is` compares terms as objects. Write == instead"
        if step.opname == "PUSH_EXC_INFO":
            return line, "`try` cannot catch what a term does later. Test for the case with `if`"
        if step.opname == "STORE_GLOBAL" or (
            step.opname == "STORE_DEREF" and step.argval in code.co_freevars
        ):
            return line, _STATE
        if step.opname == "MATCH_CLASS" or (step.opname == "LOAD_GLOBAL" and step.argval in ("type", "id")):
            return line, _TYPES
    return None
