"""Find a rule's file. Nothing here runs it."""

from __future__ import annotations

import ast
import os
import tokenize
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from smtsearch.core.errors import InputError, suggestion
from smtsearch.core.numbers import Number, read_fraction

MAX_RULE_BYTES = 1_000_000

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the checkout's rules/ inside the package.
_FOLDER = _PACKAGE / "builtin_rules" if (_PACKAGE / "builtin_rules").is_dir() else _PACKAGE.parent / "rules"


@dataclass(frozen=True)
class RuleSource:
    """All that a worker on any machine needs in order to load a rule."""

    name: str
    path: str
    content: str | bytes
    """Python source, or the bytes of a rule that `design` saved."""
    builtin: bool = False
    params: tuple[tuple[str, Fraction], ...] = ()
    """The parameters that the user set."""


def builtin_names() -> list[str]:
    return sorted(path.stem.replace("_", "-") for path in _FOLDER.glob("*.py"))


def find_rule(rule: str | os.PathLike[str], params: Mapping[str, Number] | None = None) -> RuleSource:
    """A built-in rule by name or alias, or else the rule in a file."""
    if not isinstance(rule, str | os.PathLike):
        raise InputError(f"A rule is a name or the path of a rule file, not {type(rule).__name__}.")
    values = tuple((name, read_fraction(value, f"--param {name}")) for name, value in (params or {}).items())
    path = Path(rule)
    if isinstance(rule, str) and not path.suffix and path.name == rule:
        name = builtin_name(rule)
        if name is not None:
            return RuleSource(name, str(_file(name)), _read(_file(name)), True, values)
        if not os.path.isfile(path):
            raise InputError(
                f"There is no rule {rule!r}. {suggestion(rule, builtin_names())} "
                "A rule of your own is a path, such as ./mine.py."
            )
    return RuleSource(path.name.removesuffix(".gz").rsplit(".", 1)[0], str(path), _read(path), False, values)


def builtin_name(word: str) -> str | None:
    """The built-in rule with this name or alias, ignoring case, spaces and hyphens."""
    wanted = _letters(word)
    names = builtin_names()
    return next((name for name in names if _letters(name) == wanted), None) or next(
        (name for name in names if wanted in map(_letters, aliases(name))), None
    )


def aliases(name: str) -> list[str]:
    """The `ALIASES` that a built-in rule's file declares."""
    for statement in ast.parse(_read(_file(name))).body:
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "ALIASES":
            return list(ast.literal_eval(statement.value))
    return []


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _file(name: str) -> Path:
    return _FOLDER / f"{name.replace('-', '_')}.py"


def _read(path: Path) -> str | bytes:
    try:
        if not path.is_file():
            raise InputError(f"There is no rule file {path}. Check the path, or run `smtsearch rules`.")
        if path.suffix.lower() in (".json", ".gz"):
            return path.read_bytes()
        if path.stat().st_size > MAX_RULE_BYTES:
            raise InputError(f"{path} is too large for a rule file. The limit is {MAX_RULE_BYTES:,} bytes.")
        data = path.read_bytes()
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            return data.decode("utf-16")
        with tokenize.open(path) as file:
            return file.read()
    except OSError as error:
        raise InputError(f"Cannot read the rule file {path}: {error.strerror}. Check the path.") from None
    except (UnicodeError, SyntaxError):
        raise InputError(f"{path} is not text in UTF-8. Save it again as UTF-8.") from None
