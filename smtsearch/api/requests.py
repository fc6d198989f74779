"""Run a request for `check` or `tight`, and write each answer's files as it arrives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from smtsearch.api.keywords import Options
from smtsearch.api.output_files import OutputPath, PathLike, property_words
from smtsearch.api.sizes import is_range, read_n
from smtsearch.checking.jobs import Answer, Request, answers
from smtsearch.core.errors import InputError
from smtsearch.core.files import write_atomically
from smtsearch.core.numbers import show
from smtsearch.core.properties import Property, read_name
from smtsearch.core.sizes import Onwards
from smtsearch.engines import ENGINES
from smtsearch.language.catalogue import find_rule
from smtsearch.running.runner import Progress, Runner


def results(
    tight: bool,
    rules: Sequence[PathLike],
    n: object,
    props: Sequence[Property],
    options: Options,
    progress: Progress | None,
) -> Iterator[Any]:
    if not rules:
        raise InputError("No rule is named. Give one, as in --rule count.")
    sources = [find_rule(rule, options.get("params")) for rule in rules]
    sizes = read_n(n)
    engine = read_name(options.get("engine", "auto"), ["auto", *ENGINES], "engine")
    save, smt2 = options.get("save"), options.get("smt2")
    request = Request(tight, sources, sizes, props, engine, save is not None, smt2 is not None)
    taken = {Path(source.path).resolve() for source in sources}
    for path in (Path(name) for name in (save, smt2) if name is not None):
        if path.resolve() in taken and not path.is_dir():
            raise InputError(
                f"Writing {path} would overwrite the rule, or another output. Choose another name."
            )
        taken.add(path.resolve())
    with Runner(options.get("timeout"), options.get("jobs"), options.get("scheduler"), progress) as runner:
        stream = answers(request, runner)
        several = len(sources) * len(props) > 1
        # Several results on one n share a file if the name looks like a file's.
        apart = several and save is not None and Path(save).suffix.lower() not in (".json", ".gz")
        documents = None if save is None else OutputPath(save, is_range(n) or apart)
        scripts = None if smt2 is None else OutputPath(smt2, is_range(n) or several)
        for answer in stream:
            yield _with_files_written(request, answer, documents, scripts)


def _with_files_written(
    request: Request, answer: Answer, documents: OutputPath | None, scripts: OutputPath | None
) -> Any:
    result = answer.result
    words = [result.rule, *(f"{name}={show(value)}" for name, value in request.sources[0].params)]
    words += property_words(replace(answer.asked, bound=None) if request.tight else answer.asked)
    if isinstance(request.sizes, Onwards):
        words.append("all-n" if request.sizes.start is None else f"from-n{request.sizes.start}")
    else:
        words.append(f"n{result.n}")
    label = " ".join(words)
    if scripts is not None and isinstance(answer.script, str):
        write_atomically(scripts.file(label, ".smt2"), answer.script.encode())
    elif scripts is not None:
        result = replace(result, unexported=str(answer.script))
    if documents is not None and answer.document is not None:
        result = replace(result, saved=documents.save(label, answer.document))
    return result
