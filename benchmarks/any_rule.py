"""The sections on rules that are not plain scores, and on questions that suit no single engine."""

from fractions import Fraction
from pathlib import Path

from measure import measure
from report import (
    MINUTE,
    SMTSEARCH,
    UNKNOWN,
    c_peer,
    heading,
    memory,
    misses,
    own_rule,
    results,
    row,
    shown,
    table,
    timed,
    timing,
)


def formulas(scratch: Path) -> None:
    def least_alpha(rule: str, n: int) -> str:
        return f"{SMTSEARCH} tight --rule {own_rule(rule)} --for alpha --n {n} --json"

    heading("Least α of the uncovered set", "Rule", "n", "nauty and C", "smtsearch", "Ratio", "Target")
    for n, target in ((9, 1 / 5), (10, 8)):
        theirs = measure(c_peer(scratch, "uncovered", n), 5 * MINUTE, repeats=3)
        for rule in ("kings", "not_covered"):
            ours = measure(least_alpha(rule, n), MINUTE, repeats=3)
            assert theirs.output and ours.output
            value = Fraction(results(ours)[0]["value"])
            assert value == max(map(Fraction, theirs.output.split())), "the peer has another value"
            ratio = theirs.seconds / ours.seconds
            row(f"`{rule}.py`", n, timing(theirs), timing(ours), f"{ratio:.2g}×", f"{target}×")
            if ratio < target:
                misses.append(f"{rule}.py at n = {n}, {target} times as fast as nauty and C")
    heading("Largest n for that in 60 s (target 16)", "Rule", "n", "Time", "Peak memory")
    for rule in ("kings", "not_covered"):
        for n in (24, 20, 16, 12):
            if (run := measure(least_alpha(rule, n), MINUTE)).output:
                break
        row(f"`{rule}.py`", n, timing(run), memory(run))
        if n < 16:
            misses.append(f"{rule}.py at n = 16")


def hunting(scratch: Path) -> None:
    questions = [
        "--rule rdm --lambda 5 --n 12",
        f"--rule {own_rule('banks')} --lambda 3 --n 14",
        f"--rule {own_rule('not_covered')} --lambda 3 --n 30",
        "--rule pagerank --axiom monotone --n 30",
    ]
    table(
        "Witnesses past the exact engines", [(f"{question} --expect violated", 10) for question in questions]
    )
    heading("`hunt` against the exact constants", "`smtsearch …`", "Time", "Short by", "Target")
    for n, shortfall in ((24, Fraction(1, 100)), (40, None)):
        for rule, name in (("count", "delta"), ("strength", "lambda"), ("tc-count", "delta")):
            question = f"tight --rule {rule} --for {name} --n {n}"
            exact = results(measure(f"{SMTSEARCH} {question} --json", 3 * MINUTE))
            hunt = f"{question} --engine hunt --timeout 30"
            run = measure(f"{SMTSEARCH} {hunt} --json", MINUTE, exits=(0, UNKNOWN))
            short = None
            if exact and run.output:
                short = 1 - Fraction(results(run)[0]["lower"]) / Fraction(exact[0]["value"])
            words = "not known" if short is None else f"{float(100 * short):.2g}%"
            row(shown(hunt), timing(run), words, f"{100 * shortfall}%" if shortfall else "none")
            if shortfall and (short is None or short > shortfall):
                misses.append(hunt)


def stalls(scratch: Path) -> None:
    table(
        "Questions that suit one engine only",
        [
            (f"--rule {own_rule('final')} --lambda 3 --n 12 --expect violated", 2),
            ("tight --rule count --param base=10 --for alpha --n 9", 10),
            ("--rule tc-count --delta 3 --n 200 --expect holds", 5),
        ],
    )
    hardest = "tight --rule tc-count --for delta --n 100"
    run = measure(f"{SMTSEARCH} {hardest}", MINUTE)
    row(shown(hardest), timing(run), "none", memory(run))


def verifying(scratch: Path) -> None:
    heading("Lists of classes", "`smtsearch …`", "Made in", "Verified in", "Target", "Peak memory")
    path = scratch / "classes.json"
    for n, target in ((8, MINUTE), (9, 10 * MINUTE)):
        question = f"--rule rdm --delta 3/2 --n {n}"
        made, verified = timed(f"{question} --save {path}", 5 * MINUTE), timed(f"verify {path}", target)
        row(shown(question), timing(made), timing(verified), f"{target} s", memory(verified))


def wider_proofs(scratch: Path) -> None:
    inverse, squared = own_rule("inverse_square"), own_rule("squared_wins")
    heading("Every n, for users' rules", "`smtsearch …`", "Verdict", "Time", "Peak memory")
    for question, verdict, required in (
        (f"--rule {own_rule('prizes')} --delta 10", "violated at n = 39", True),
        (f"--rule {inverse} --axiom condorcet,lottery", "holds", True),
        (f"--rule {inverse} --axiom monotone", "holds", False),
        (f"--rule {squared} --axiom monotone", "holds", False),
    ):
        run = measure(
            f"{SMTSEARCH} {question} --n all --timeout {MINUTE} --json", 2 * MINUTE, exits=(0, UNKNOWN)
        )
        found = {
            f"violated at n = {len(result['witness']['p_before'])}"
            if "witness" in result
            else result["verdict"]
            for result in results(run)
        }
        row(shown(f"{question} --n all"), ", ".join(sorted(found)), timing(run), memory(run))
        if required and found != {verdict}:
            misses.append(question)
