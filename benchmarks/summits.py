"""The section on rules for every n: designing them, and proving their constants."""

from pathlib import Path

from measure import measure
from report import MINUTE, SMTSEARCH, heading, memory, misses, results, row, shown, timed, timing


def summits(scratch: Path) -> None:
    heading("Rules for every n", "`smtsearch …`", "Gives", "Time", "Target", "Peak memory")
    path = scratch / "every-n.json"
    for question, expected, target in (
        (f"design --lambda 1 --delta 3/2 --n all --save {path}", "exists", 10),
        (f"verify {path}", "verified", 10),
        ("design --for alpha --k 3 --n all", "2/5", 30),
        ("design --lambda 0.999 --n all", "impossible", 5),
        ("tight --rule summit --n all", "1, 3/2, 1/3", 2),
        ("check --rule summit-triples --alpha 2/5 --k 3 --axiom monotone --n all", "holds", 5),
    ):
        run = timed(f"{question} --json", target)
        answers = (each.get("value") or each.get("verdict") or each["status"] for each in results(run))
        gives = ", ".join(dict.fromkeys(answers))
        row(shown(question.replace(str(path), "F")), gives, timing(run), f"{target} s", memory(run))
        if run.output is not None and gives != expected:
            misses.append(f"{question} gives {gives}")

    heading("The same constants from two engines", "Rule", "n", "λ, δ, α", "`summit`", "`enumerate`")
    for rule, n in (("summit", 8), ("summit-triples", 8), ("summit", 9)):
        question = f"{SMTSEARCH} tight --rule {rule} --n {n} --json --engine"
        runs = [measure(f"{question} {engine}", 10 * MINUTE) for engine in ("summit", "enumerate")]
        first, second = ([each["value"] for each in results(run)] for run in runs)
        row(f"`{rule}`", n, ", ".join(first), *map(timing, runs))
        if not first or first != second:
            misses.append(f"the same constants for {rule} at n = {n}")
