"""One step of induction, assertion by assertion. Each that is proved helps with the rest, while a solver that is asked
for all at once has to find the same sums again and again."""

import re

_FIRST_CONFLICTS = 2000


def unproved(model: str, top: str) -> tuple[str, ...]:
    """An assertion that may fail in a cycle though all held in the one before, if there is any.

    `model` is what Yosys's write_smt2 gives for the flat module `top`, without memories.
    """
    import z3  # type: ignore[import-untyped]

    # A state is only ever the first or the second, so each of its signals becomes two plain variables.
    state = f"|{top}_s|"
    text = model.replace(f"(declare-sort {state} 0)", f"(define-sort {state} () Bool)")
    text = re.sub(
        rf"\(declare-fun \|([^|]*)\| \({re.escape(state)}\) (Bool|\(_ BitVec \d+\))\)",
        r"(declare-const |\1@0| \2)(declare-const |\1@1| \2)(define-fun |\1| ((s Bool)) \2 (ite s |\1@1| |\1@0|))",
        text,
    )
    given = ("u| false", "u| true", "h| false", "h| true", "a| false", "t| false true")
    text += "(assert (and " + "".join(f"(|{top}_{fact})" for fact in given) + "))"
    names = re.findall(r"; yosys-smt2-assert (\d+) (\S+)", model)
    text += "".join(f"(assert (|{top}_a {number}| true))" for number, _ in names)
    step, *goals = map(z3.simplify, z3.parse_smt2_string(text))

    solver, waiting = z3.SolverFor("QF_FD"), [(name, z3.Bool(f"holds {number}")) for number, name in names]
    solver.add(step, *(holds == goal for (_, holds), goal in zip(waiting, goals, strict=True)))
    conflicts = _FIRST_CONFLICTS
    while waiting:
        solver.set("max_conflicts", conflicts)
        for name, holds in list(waiting):
            if (answer := solver.check(z3.Not(holds))) == z3.sat:
                return (name,)
            if answer == z3.unsat:
                solver.add(holds)
                waiting = [entry for entry in waiting if entry[1] is not holds]
            elif "conflicts" not in solver.reason_unknown():
                raise KeyboardInterrupt  # z3 takes Ctrl-C for itself.
        conflicts *= 3
    return ()
