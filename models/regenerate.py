"""Run every command in the `commands.txt` files here, then write the index: python models/regenerate.py"""

import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

MODELS = Path(__file__).resolve().parent

INTRODUCTION = """\
# Saved results

Counterexamples, certificates and designed rules. `smtsearch verify models` checks them all, with no solver.
`python models/regenerate.py` makes them again, and this index too, from the `commands.txt` files.

The two designs below that name a built-in rule wrote its file too, with `--save rules/summit.py` and
`--save rules/summit_triples.py`. Another version of HiGHS may find other tables, and a released rule never
changes, so keep these files as they are.
"""


def entries() -> Iterator[tuple[str, list[str], str]]:
    """Each command's section, its arguments, and what it shows."""
    for listing in sorted(MODELS.rglob("commands.txt")):
        section = listing.parent.name.capitalize()
        for line in filter(None, listing.read_text("utf-8").splitlines()):
            if line.startswith("## "):
                section = line.removeprefix("## ")
            else:
                command, _, meaning = line.partition(" # ")
                yield section, shlex.split(command)[1:], meaning


def index() -> str:
    sections: dict[str, list[str]] = {}
    for section, arguments, meaning in entries():
        path = arguments[arguments.index("--save") + 1].removeprefix("models/")
        sections.setdefault(section, []).append(f"| [{path}]({path}) | {meaning} |\n")
    tables = (
        f"\n## {name}\n\n| File | Shows |\n| --- | --- |\n{''.join(rows)}" for name, rows in sections.items()
    )
    return INTRODUCTION + "".join(tables)


def main() -> None:
    for _, arguments, _ in entries():
        print("smtsearch", shlex.join(arguments), flush=True)
        (MODELS.parent / arguments[arguments.index("--save") + 1]).parent.mkdir(exist_ok=True)
        command = [sys.executable, "-m", "smtsearch", *arguments]
        subprocess.run(command, cwd=MODELS.parent, check=True, stdout=subprocess.DEVNULL)
    (MODELS / "README.md").write_text(index(), "utf-8")


if __name__ == "__main__":
    main()
