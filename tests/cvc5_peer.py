"""A second solver, to read the SMT-LIB that the engines export."""

import cvc5


def cvc5_answers(script: str) -> list[str]:
    """cvc5's answer to each check-sat. Anything outside the SMT-LIB standard raises."""
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("strict-parsing", "true")
    solver.setOption(
        "incremental", "true" if script.count("(check-sat") > 1 or "(push" in script else "false"
    )
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "script")
    answers = []
    while not (command := parser.nextCommand()).isNull():
        output = command.invoke(solver, symbols).strip()
        if output.startswith("(error"):
            raise RuntimeError(output)
        if command.getCommandName().startswith("check-sat"):
            answers.append(output)
    return answers
