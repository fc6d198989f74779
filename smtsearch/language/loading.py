"""Load a rule of either kind, once per process."""

from functools import lru_cache

from smtsearch.language.catalogue import RuleSource
from smtsearch.language.rule import Rule, run_rule_file


@lru_cache(maxsize=32)
def load_rule(source: RuleSource) -> Rule:
    """The rule in a Python file, or in a file that `design` saved."""
    if isinstance(source.content, bytes):
        from smtsearch.language.designed import read_designed_rule

        return read_designed_rule(source, source.content)
    return run_rule_file(source)
