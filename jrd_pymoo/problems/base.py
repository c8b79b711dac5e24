"""What every problem of this package offers, and what other packages may ask of one."""

import copy
import inspect
import pickle
from collections.abc import Sequence
from functools import cached_property
from typing import Self, TypeGuard, cast

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.problems.multi_to_single import MultiToSingleObjective
from pymoo.problems.zero_to_one import ZeroToOne

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..basics.text import percent_up
from ..models.fields import OPTIONAL
from ..models.instance import Instance, stated_fields
from ..models.plan import P, Plan
from ..models.populations import Plans
from ..models.rules import Rule
from ..pickles import Fields, Portable
from ..solvers.choices import Allowed, CycleTimes, allowed_cycle_times
from ..solvers.front import kept_rules
from .encoding import Encoding, RealEncoding
from .pressure import pressed_bounds, warn_of
from .references import ReferenceFront
from .variation import KINDS, Variation
from .wrapping import Generic, genes_meant, wrapped_by

# What pymoo's `_evaluate` fills: objectives and constraints, each as an array or a list of columns.
Output = dict[str, Floats | list[Floats]]
# A subclass that replaces one of these has a model of its own.
_EVALUATING = ("evaluate", "do", "_evaluate", "_evaluate_vectorized", "_evaluate_elementwise", "_format_dict")
_MAX_PARETO_POINTS = 2000


def _is_own(kind: type) -> bool:
    return kind.__module__.startswith((f"{__package__}.", "pymoo.")) or kind in (Portable, object)


class JRDProblem(Portable, Problem, Generic[P]):
    """A vectorised pymoo problem that rounds its whole genes itself, so that algorithms for real genes suit it."""

    instance: Instance
    # The arguments that it was made with. A saved study knows it again by them, and what is private follows from them.
    _settings: Fields

    def __init__(self, low: Floats, high: Floats, n_obj: int, n_ieq_constr: int = 0) -> None:
        super().__init__(n_var=len(low), n_obj=n_obj, n_ieq_constr=n_ieq_constr, xl=low, xu=high)
        self._first_bounds = np.array([low, high], dtype=float)
        self._first_sizes = self._sizes

    def _caches(self) -> Fields:
        """What this package has worked out for the problem and kept."""
        own = filter(_is_own, type(self).__mro__)
        names = {name for kind in own for name, member in vars(kind).items() if isinstance(member, cached_property)}
        return {name: value for name, value in vars(self).items() if name in names}

    def __getstate__(self) -> Fields:
        private = {*self._caches(), "_settings", "_first_bounds", "_first_sizes"}
        fields = {name: value for name, value in Problem.__getstate__(self).items() if name not in private}
        arguments = dict(self._settings)
        if functions := {kind: arguments.pop(kind) for kind in KINDS if arguments.get(kind)}:
            import cloudpickle

            # pickle itself refuses a lambda.
            fields["functions"] = cloudpickle.dumps(functions)
        return fields | {"arguments": arguments, "first_bounds": self._first_bounds, "first_sizes": self._first_sizes}

    def _restore(self, fields: Fields) -> None:
        functions = pickle.loads(cast(bytes, fields.pop("functions"))) if "functions" in fields else {}
        self._settings = cast(Fields, fields.pop("arguments")) | functions
        self._first_bounds = cast(Floats, fields.pop("first_bounds"))
        self._first_sizes = cast(tuple[int, ...], fields.pop("first_sizes"))
        super()._restore(fields)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """pymoo copies a problem for every generation of a history, so the copies share what never changes."""
        twin = object.__new__(type(self))
        memo[id(self)] = twin
        shared = self._caches() | {"_settings": self._settings}
        own = {name: value for name, value in Problem.__getstate__(self).items() if name not in shared}
        twin.__dict__.update(copy.deepcopy(own, memo) | shared)
        return twin

    @cached_property
    def _variation(self) -> Variation[Plans]:
        return Variation(self._settings)

    @cached_property
    def _rules(self) -> list[Rule]:
        """The limits that it keeps. A problem that was pickled before plans had limits keeps none."""
        return kept_rules(self._settings)

    @cached_property
    def _cycles(self) -> CycleTimes:
        return allowed_cycle_times(cast(Allowed, self._settings.get("cycle_times")), self.instance.time_unit)

    def name(self) -> str:
        """Its name in the suite, or else that of its class."""
        return str((not wrapped_by(self) and self._settings.get("name")) or super().name())

    def do(self, X: Floats, return_values_of: list[str], *args: object, **kwargs: object) -> dict[str, Floats]:
        return super().do(genes_meant(self, X), return_values_of, *args, **kwargs)

    def _telling_values(self, x: Floats) -> Floats:
        """The objectives and constraints by which a saved study knows it again."""
        return np.hstack(self.evaluate(x, return_values_of=["F", "G", "H"]))

    @property
    def _sizes(self) -> tuple[int, ...]:
        return self.n_var, self.n_obj, self.n_ieq_constr, self.n_eq_constr

    @property
    def _evaluates_otherwise(self) -> bool:
        """Whether a subclass, a wrapper or an assignment has replaced part of the evaluation."""
        if wrapped_by(self):
            return True
        namespaces = [vars(self), *(vars(kind) for kind in type(self).__mro__ if not _is_own(kind))]
        return any(name in namespace for namespace in namespaces for name in _EVALUATING)

    @property
    def _is_altered(self) -> bool:
        """Whether the problem differs from what its arguments say."""
        return self._evaluates_otherwise or self._sizes != self._first_sizes or self.instance is not self._made_for

    @property
    def _made_for(self) -> object:
        return self._settings["instance"]

    @property
    def _is_published_model(self) -> bool:
        return not self._variation and not self._is_altered

    @property
    def _n_whole(self) -> int:
        """How many of the first genes are whole numbers."""
        raise NotImplementedError

    @property
    def _multipliers(self) -> Ints | None:
        """The allowed k, or None for every whole number."""
        raise NotImplementedError

    @property
    def _bounds(self) -> Floats:
        """`xl` and `xu` as they are now, unless a subclass has other genes."""
        if self.n_var != self._first_sizes[0]:
            return self._first_bounds
        return np.array([np.broadcast_to(bound, self.n_var) for bound in (self.xl, self.xu)], dtype=float)

    @property
    def _encoding(self) -> Encoding:
        """For reading genes, which needs no bounds."""
        low, high = self._first_bounds
        return Encoding(low, high, self.instance.n_items, self._n_whole, self._multipliers, self._cycles)

    def _mended_within(self, genes: Floats, low: Floats, high: Floats) -> Floats:
        """Rows of genes within these bounds, brought within the instance's limits as far as that is easy."""
        return genes

    def decode(self, x: ArrayLike) -> P:
        """The plan that one row of genes stands for. A variant's has its extra costs, constraints and objectives."""
        if isinstance(inner := wrapped_by(self), JRDProblem):
            return cast(P, inner.decode(self.denormalize(np.asarray(x)) if isinstance(self, ZeroToOne) else x))
        plan = self._decode(x)
        warn_if_pressed(self, self._encoding.read(x))
        return plan

    def _decode(self, x: ArrayLike) -> P:
        raise NotImplementedError

    def encode(self, plan: P) -> Floats:
        """The genes of a plan, for a starting population or to evaluate it."""
        raise NotImplementedError

    def _pressed_bounds(self, genes: Floats) -> list[str]:
        return pressed_bounds(self, encoding_of(self), genes, self.instance.names)

    def _proved_plans(self, n_points: int | None) -> Sequence[P] | None:
        """The plans of the published model's true front where that is proved: at least so many, if it has them."""
        raise NotImplementedError

    def _front_source(self) -> str:
        """How far `pareto_front` is proved, where it gives one."""
        raise NotImplementedError

    def _solved_plans(self, time_limit: float | None) -> Sequence[P]:
        """What `solve` finds, from the start, under this problem's arguments."""
        raise NotImplementedError

    def _true_objectives(self, plans: Sequence[P]) -> Floats:
        return np.array([plan.objectives for plan in plans])

    def _keeps_to_bounds(self, plans: Sequence[P]) -> bool:
        """Whether plans that are best within the first bounds are so within today's."""
        return np.array_equal(self._bounds, self._first_bounds) or self._holds(np.array(list(map(self.encode, plans))))

    def _holds(self, genes: Floats) -> bool:
        """Whether today's bounds hold these genes, and reach no further than the first."""
        (low, high), (first_low, first_high) = self._bounds, self._first_bounds
        return bool(((first_low <= low) & (low <= genes) & (genes <= high) & (high <= first_high)).all())

    def _true_plans(self, count: int | None) -> Sequence[P] | None:
        plans = self._proved_plans(count) if self._is_published_model else None
        if plans is None or not self._keeps_to_bounds(plans):
            return None
        return [plans[row] for row in _evenly(len(plans), count)]

    def _known_reference(self) -> ReferenceFront | None:
        """One that is stored, or that was asked for."""
        return None

    def _true_front(self, n_pareto_points: object) -> tuple[Floats, Floats] | None:
        """Objectives and genes."""
        if isinstance(inner := wrapped_by(self), JRDProblem):
            found = None if isinstance(self, MultiToSingleObjective) else inner._true_front(n_pareto_points)
            return found and (found[0], self.normalize(found[1]) if isinstance(self, ZeroToOne) else found[1])
        count = None
        if isinstance(n_pareto_points, int | float | np.number):
            count = checks.whole("n_pareto_points", n_pareto_points, 1, _MAX_PARETO_POINTS)
        if self._is_published_model and (known := self._known_reference()):
            rows = _evenly(len(known.F), count)
            return (known.F[rows], known.X[rows]) if self._holds(known.X) else None
        if (plans := self._true_plans(count)) is None:
            return None
        return self._true_objectives(plans), self._encoding.read([self.encode(plan) for plan in plans])

    # pymoo would keep the first answer, although it depends on the arguments and on bounds that may change.
    def pareto_front(self, *args: object, **kwargs: object) -> Floats | None:
        """The true front, in `n_pareto_points` points if that is given. None where it is not proved."""
        return super().pareto_front(*args, **{"use_cache": not _computes_own_front(self)} | kwargs)

    def pareto_set(self, *args: object, **kwargs: object) -> Floats | None:
        """The genes of `pareto_front`."""
        return super().pareto_set(*args, **{"use_cache": not _computes_own_front(self)} | kwargs)

    def _calc_pareto_set(self, n_pareto_points: object = None, *args: object, **kwargs: object) -> Floats | None:
        found = self._true_front(n_pareto_points)
        return None if found is None else found[1]

    def _calc_pareto_front(self, n_pareto_points: object = None, *args: object, **kwargs: object) -> Floats | None:
        found = self._true_front(n_pareto_points)
        return None if found is None else found[0]


def _evenly(size: int, count: int | None) -> Ints:
    return np.unique(np.linspace(0, size - 1, count or size).round().astype(int))


def _has_own_genes(problem: Problem) -> TypeGuard[JRDProblem[Plan]]:
    """Whether it is a JRD problem whose genes still mean what they did."""
    if not isinstance(problem, JRDProblem) or isinstance(problem, ZeroToOne):
        return False
    return bool(problem.n_var == problem._first_sizes[0])


def _computes_own_front(problem: JRDProblem[P]) -> bool:
    foreign = (vars(kind) for kind in type(problem).__mro__ if not _is_own(kind))
    return not any(name in namespace for namespace in foreign for name in ("pareto_front", "_calc_pareto_front"))


def encoding_of(problem: Problem) -> Encoding:
    """The genes to search, within today's bounds. Those of a problem from outside this package are all real."""
    if getattr(problem, "vars", None):
        raise ValueError(
            f"{problem.name()} has mixed variables, and this package's algorithms and operators take arrays of "
            "numbers: use pymoo's MixedVariableGA"
        )
    if _has_own_genes(problem):
        return problem._encoding.within(*problem._bounds)
    if problem.xl is None or problem.xu is None or not np.isfinite([problem.xl, problem.xu]).all():
        raise ValueError(f"{problem.name()} lacks finite bounds: give it xl and xu")
    return RealEncoding(np.asarray(problem.xl), np.asarray(problem.xu), 0, 0)


def repaired(problem: Problem, x: ArrayLike) -> Floats:
    """Genes within their bounds, whole where they must be, and within the instance's limits where they can be."""
    encoding = encoding_of(problem)
    genes = encoding.repair(x)
    if _has_own_genes(problem) and problem._rules and len(genes):
        return encoding.repair(problem._mended_within(genes, encoding.low, encoding.high))
    return genes


def is_described(problem: Problem) -> bool:
    """Whether it is a JRD problem whose arguments say all about it, as they do for a variant but not for a subclass."""
    return isinstance(problem, JRDProblem) and not problem._is_altered


def is_published_model(problem: Problem) -> bool:
    return isinstance(problem, JRDProblem) and problem._is_published_model


def telling_values(problem: Problem, x: Floats) -> Floats:
    """All that a problem evaluates for these points, but for what rests on a search that a release may refine."""
    if isinstance(problem, JRDProblem):
        return problem._telling_values(x)
    return JRDProblem._telling_values(problem, x)


def variation_of(problem: object) -> Variation[Plans]:
    return problem._variation if isinstance(problem, JRDProblem) else Variation({})


def warn_if_pressed(problem: Problem, genes: Floats) -> None:
    """The published models' default bounds hold their fronts; a variant's or a subclass's may not."""
    if _has_own_genes(problem) and not problem._is_published_model and not wrapped_by(problem):
        warn_of(problem._pressed_bounds(problem._encoding.read(genes)))


def settings_of(problem: JRDProblem[Plan]) -> Fields:
    """What makes the problem the one it is: its arguments, what was changed since, and all that a subclass adds."""
    own = {*vars(Problem()), *problem._caches(), "cache", "_settings", "_first_bounds", "_first_sizes", "__super__"}
    own |= {"instance", "problem", "limits", "max_cost", "weights"}
    added = {name: value for name, value in vars(problem).items() if name not in own}
    for kind in (kind for kind in type(problem).__mro__ if not _is_own(kind)):
        members = {name: getattr(member, "fget", member) for name, member in vars(kind).items() if name[:2] != "__"}
        added = {name: member for name, member in members.items() if not inspect.ismemberdescriptor(member)} | added
    changed = None if np.array_equal(problem._bounds, problem._first_bounds) else [problem.xl, problem.xu]
    attributes = {name: vars(problem).get(name) for name in ("weights", "max_cost")}
    # The default end of the useful range comes from a search, which another release may refine.
    attributes["max_cost"] = attributes["max_cost"] if getattr(problem, "_has_own_end", False) else None
    now = {
        "now": attributes,
        "instance": problem.instance,
        "changed_bounds": changed,
        "sizes": problem._sizes,
        "subclass": added,
    }
    # Studies from before these fields have no entry for them, so they are named where those have one.
    later = [name for name in stated_fields(problem.instance) if name in OPTIONAL and OPTIONAL[name].since > 2]
    return problem._settings | now | {"variant": "; ".join(filter(None, [str(problem._variation), *later]))}


def front_source(problem: Problem) -> str:
    """On whose word `pareto_front` stands."""
    if isinstance(problem, JRDProblem) and problem._is_published_model and _computes_own_front(problem):
        known = problem._known_reference()
        return f"proved to {percent_up(known.gap)}" if known and known.gap else problem._front_source()
    return "given by the problem"


def refuse_to_solve(problem: Problem) -> None:
    """Raise for a JRD problem that is no longer the model which `solve` knows."""
    if isinstance(problem, JRDProblem) and not problem._is_published_model:
        change = f"has {problem._variation}" if problem._variation else "changes the evaluation or the dimensions"
        raise ValueError(f"solve knows the published models alone, but this {problem.name()} {change}: leave solve out")


def solved_genes(problem: Problem, time_limit: float | None) -> Floats:
    """The genes of what `solve` finds under a problem's restrictions."""
    if not isinstance(problem, JRDProblem):
        raise TypeError(f"solve takes a JRD problem, not {type(problem).__name__}")
    refuse_to_solve(problem)
    plans = problem._solved_plans(time_limit)
    if not problem._keeps_to_bounds(plans):
        raise ValueError("solve cannot keep to a changed xl or xu: leave solve out, or restrict k by its arguments")
    return np.array([problem.encode(plan) for plan in plans])
