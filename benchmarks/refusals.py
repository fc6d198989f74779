"""The section on input that is too large: it must be turned away quickly, and in little memory."""

import gzip
import json
from pathlib import Path

from report import UNKNOWN, heading, memory, row, timed, timing

SECONDS, MEGABYTES = 5, 1024
REJECTED, BAD_INPUT = 1, 2


def refusals(scratch: Path) -> None:
    heading(f"Refusals (targets {SECONDS} s and {MEGABYTES} MB)", "Command", "Time", "Peak memory")
    for words, arguments, exits in (
        (
            "`eval --timeout 2` on a matrix of 5,000 teams",
            f"eval --rule count --timeout 2 {_matrix(scratch, 5000)}",
            (BAD_INPUT, UNKNOWN),
        ),
        (
            "`verify` of a witness of 200 teams with a parameter of 4,000 digits",
            f"verify {_long_parameter(scratch)}",
            (REJECTED,),
        ),
        ("`verify` of a gzip of 42 million empty lists", f"verify {_empty_lists(scratch, 42)}", (REJECTED,)),
    ):
        run = timed(arguments, SECONDS, MEGABYTES, exits)
        row(words, timing(run), memory(run))


def _matrix(scratch: Path, n: int) -> Path:
    path = scratch / "matrix.csv"
    with path.open("w") as file:
        for team in range(n):
            print(*"0" * (team + 1), *"1" * (n - team - 1), sep=",", file=file)
    return path


def _long_parameter(scratch: Path) -> Path:
    path = scratch / "long-parameter.json"
    timed(f"--rule count --lambda 5 --n 200 --expect violated --save {path}", 10)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"params": {"base": "7" * 4000}}))
    return path


def _empty_lists(scratch: Path, millions: int) -> Path:
    path = scratch / "lists.json.gz"
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.write('{"format": 1, "evidence": [')
        file.writelines("[]," * 10**6 for _ in range(millions))
        file.write("[]]}")
    return path
