"""The subcommands. Each imports what it alone needs."""

import sys
from argparse import Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING, cast

from ..basics.notices import cleaning_log, gathered
from ..basics.text import amount_up, printable
from ..models.fuzzy import FuzzyInstance
from ..models.plan import Plan
from ..project.planning import CHOICE, EitherInstance, call, least_budget, solved
from ..readers import plan_file
from ..solvers.front import Front
from . import inputs
from .values import flag

if TYPE_CHECKING:
    from ..comparison.study import GivenProblem


def run_template(options: Namespace) -> None:
    from ..project.template import solve_command, write_template

    folder = options.out or options.folder
    paths = write_template(folder, options.model, excel=options.excel)
    print(f"Wrote {', '.join(path.name for path in paths)} to {printable(folder)}.")
    print("README.txt explains the columns. There, jrd app opens the desk, and the commands need no flags.")
    print(f"With flags in place of jrd.toml, this makes a plan:\n  {solve_command(options.model, options.excel)}")


def _front(options: Namespace, instance: EitherInstance) -> Front[Plan]:
    if options.algorithm == "solve":
        return cast(Front[Plan], solved(vars(options), instance))
    from ..algorithms.runner import run_algorithm

    for name in inputs.given(options, ("cycle", "points", "stagger")):
        raise ValueError(f"{flag(name)} is for --algorithm solve, not {options.algorithm}: leave one out")
    names = ("pop_size", "generations", "multipliers", "time_limit", "z_max", "weights", "method")
    shared = {name: getattr(options, name) for name in names}
    return run_algorithm(instance, options.algorithm, **shared, seed=options.seed or 0, progress=not options.quiet)


def run_solve(options: Namespace) -> None:
    from ..basics.workdays import Workdays, checked_date
    from ..ordering.calendar import order_calendar
    from ..report.outcome import Outcome, describe_choice

    start, closed = checked_date("start", options.start), Workdays(options.closed).closed
    if options.project and options.start is None:
        from ..project.day import todays_count

        # On the day that jrd orders will take, which is not today in a trial on old sales.
        start = todays_count(options.project.journal, options.settings).order_day
    if options.out:
        from ..report.folder import FILES, dated, write_outcome

        inputs.check_out(options, FILES)
    for name in () if options.out else inputs.given(options, ("start", "horizon", "closed")):
        print(f"Note: {flag(name)} is for the calendar, which only --out writes", file=sys.stderr)
    with inputs.notices(options) as notices:
        instance, history = inputs.instance_from(options)
    criteria, found_budget = inputs.given(options, CHOICE), ""
    if budget := least_budget(vars(options), instance):
        instance = instance.replace(budget=budget)
        found_budget = f", at the least budget that allows it, {amount_up(budget)}"
    front = _front(options, instance)
    with gathered() as remarks:
        plan = call(front.pick, **criteria)
    outcome = Outcome(
        front,
        plan,
        describe_choice(front, criteria) + found_budget,
        [*remarks, *notices],
        cleaning_log(notices),
        history,
    )
    calendar = order_calendar(outcome.plan, start, options.horizon, closed=closed) if options.out else None
    if not options.json:
        print(outcome.answer(), flush=True)
    text = "\n".join([*outcome.verdicts, *map(str, remarks)])
    extra: dict[str, object] = {}
    if calendar:
        extra = dated(calendar)
        paths = write_outcome(outcome, calendar, options.out, inputs.input_paths(options), options.origin)
        text += inputs.wrote(options, paths)
        text += f"\nThe calendar covers {calendar.days} days from {calendar.start}. jrd orders gives a day's orders."
    inputs.show(options, text, lambda: outcome.document | extra)


def run_evaluate(options: Namespace) -> None:
    from ..solvers.assessment import assess

    of_policy = inputs.take_policy_columns(options)
    with inputs.notices(options):
        instance, _ = inputs.instance_from(options)
        if (source := options.policy or options.items) is None:
            raise ValueError("--policy is missing: give a table of today's policy (jrd template writes one)")
        plan = inputs.policy_from(options, source, instance, of_policy)
    front = cast(Front[Plan], solved(vars(options), instance))
    result = assess(plan, front)

    def content() -> dict[str, object]:
        others = {
            name: (other := getattr(result, name)) and plan_file.plan_record(other) for name in ("cheaper", "safer")
        }
        return (
            plan_file.document(plan)
            | others
            | {"saving": result.saving, "gap": front.gap, "plan_gap": front.gap_of(plan)}
        )

    inputs.show(options, f"Your current policy\n{plan.summary()}\n\n{result}\n{front}", content)


def run_simulate(options: Namespace) -> None:
    from ..workflows.simulate import simulate

    plan = inputs.saved_plan(options)
    settings = inputs.given(
        options, ("history", "distribution", "periods", "replications", "seed", *inputs.SPELLING, *inputs.SCOPE)
    )
    with inputs.notices(options):
        result = call(simulate, plan, **settings, progress=not options.quiet)
    inputs.show(options, result, lambda: asdict(result))


def _study_problems(options: Namespace) -> dict[str, "GivenProblem"]:
    from pymoo.problems import get_problem as get_from_pymoo

    from ..problems.fuzzy import FuzzyJRD
    from ..problems.scalarised import InverseWeight, WeightedSum
    from ..problems.stochastic import StochasticJRD
    from ..problems.suite import get_problem, problem_names

    instances = {name: inputs.example(name, options) for name in options.example or ()}
    if options.items or options.history:
        with inputs.notices(options):
            instance, _ = inputs.from_files(options)
            instances[(options.items or options.history[0]).stem] = instance
    own = {
        name: FuzzyJRD(instance) if isinstance(instance, FuzzyInstance) else StochasticJRD(instance)
        for name, instance in instances.items()
    }
    for problem in own.values() if options.reference else ():
        problem.reference_front()
    named = [name for name in problem_names() if options.suite or name in map(str.lower, options.problem)]
    own |= {name: get_problem(name) for name in named}
    problems: dict[str, GivenProblem] = dict(own)
    for name, problem in own.items() if options.weights else ():
        problems[name] = (InverseWeight if isinstance(problem, FuzzyJRD) else WeightedSum)(problem, options.weights)
    for name in (name for name in options.problem if name.lower() not in named):
        try:
            problems[name] = get_from_pymoo(name)
        except Exception:  # pymoo raises a bare Exception for an unknown name
            raise ValueError(f"--problem is '{name}', which pymoo cannot make: give one such as zdt1 or wang") from None
    if not problems:
        raise ValueError("there is nothing to compare on: give an items file, --suite, --example or --problem")
    return problems


def run_compare(options: Namespace) -> None:
    from ..algorithms.catalogue import make_algorithm
    from ..comparison.results import TABLE_FILES
    from ..comparison.study import compare

    if options.out:
        inputs.check_out(options, TABLE_FILES)
    algorithms = {
        name: make_algorithm(name, options.pop_size) for name in map(str.strip, options.algorithms.split(","))
    }
    names = ("seeds", "evaluations", "seconds", "generations", "tolerance", "workers", "scheduler", "out")
    study = call(
        compare, _study_problems(options), algorithms, **inputs.given(options, names), progress=not options.quiet
    )
    where = f"\n\nTables, rank tests and pictures are in {printable(options.out)}." if options.out else ""
    inputs.show(
        options,
        f"{study}{where}",
        lambda: {"runs": study.runs, "summary": study.summary, "tests": study.tests, "ranks": study.ranks},
    )
