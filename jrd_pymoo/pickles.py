"""Pickles that outlast a release. This file keeps its name and place for good, as pickles refer to it.

An object is pickled as its public name and its public fields, so private code is free to move. The first release
pickled private classes by their paths; everything that is needed to read those pickles is in the second half.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import SupportsIndex, cast

# Versions 3 to 5 add fields that the readers of the version before would pass over in silence.
FORMAT_VERSION = 5
Fields = dict[str, object]

# Private classes that end up in a checkpoint, and where they live today.
_PRIVATE_HOMES = {"_DirectEvaluator": ".algorithms.evolution"}


def _class_named(name: str) -> type | None:
    package = import_module(__package__)
    if name in _PRIVATE_HOMES:
        return cast(type, getattr(import_module(_PRIVATE_HOMES[name], __package__), name))
    return cast(type, getattr(package, name)) if name in package.__all__ else None


def blank(name: str) -> object:
    """An empty object of one of this package's classes, for pickle to fill."""
    if (found := _class_named(name)) is None:
        raise ValueError(f"the pickle holds a {name}, which this release lacks: upgrade jrd-pymoo to read it")
    return object.__new__(found)


class Portable:
    """Pickled by public name, with the fields that `__getstate__` gives. What is private is worked out again."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, tuple[object], Fields]:
        state = {**cast(Fields, self.__getstate__()), "pickle_version": FORMAT_VERSION}
        name = type(self).__name__
        if _class_named(name) is type(self):
            return blank, (name,), state
        # A user's subclass is found by its own path.
        return object.__new__, (type(self),), state

    def __setstate__(self, state: Fields) -> None:
        fields = dict(state)
        version = fields.pop("pickle_version", 1)
        if version == 1:
            for kind in type(self).__mro__:
                if kind.__name__ in _UPGRADES and kind.__module__.startswith(__package__):
                    _UPGRADES[kind.__name__](fields)
        elif version not in range(2, FORMAT_VERSION + 1):
            raise ValueError(f"the pickle has format version {version}: upgrade jrd-pymoo to read it")
        self._restore(fields)

    def _restore(self, fields: Fields) -> None:
        vars(self).update(fields)


# Format version 1. Its private objects are unpickled as bare attributes, from which the public fields are taken.
# Those whose modules still exist (Router, Clock, CycleTimes, Encoding, FuzzySimulation) must stay importable there.

_FORMER_MODULES = {
    f"{__package__}.{name}"
    for name in (
        # Every release with this package pickled its functions and `InputError` by their paths.
        "io",
        *(
            f"io.{part}"
            for part in ("backtest", "faults", "instances", "orders", "policy", "saved", "simulate", "template")
        ),
        "models.calendar",
        "models.plans",
        "simulation.simulate",
        "solvers.yardsticks",
        *(f"solvers.fuzzy_{part}" for part in ("envelope", "front", "items", "objectives")),
        *(f"solvers.stochastic_{part}" for part in ("curves", "front", "moves", "proof", "space")),
    )
}


class _Retired:
    """Stands in for a private class, named tuple or function of version 1."""

    def __new__(cls, *values: object) -> "_Retired":
        return super().__new__(cls)


class _FormerModules:
    """Answers, after every other importer has failed, for the modules that have since moved."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _FORMER_MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def attribute(name: str) -> type:
            if name.startswith("__"):
                raise AttributeError(name)
            return _class_named(name) or _Retired

        vars(module)["__getattr__"] = attribute


sys.meta_path.append(_FormerModules())


def _routing_options(router: object) -> Fields:
    return {name: vars(router)[name] for name in ("seed", "quick", "known_tours")}


def _cycle_fields(cycles: object) -> Fields:
    return {name: vars(cycles)[name] for name in ("step", "values", "most")}


def _drop(fields: Fields, *names: str) -> None:
    for name in names:
        fields.pop(name, None)


def _upgrade_plan(fields: Fields) -> None:
    fields["routing"] = _routing_options(fields.pop("_router"))


def _upgrade_fuzzy_front(fields: Fields) -> None:
    envelope = vars(fields.pop("_envelope"))
    items = vars(envelope["items"])
    fields["choices"] = {"multipliers": items["multipliers"], "k_max": items["k_max"], "f_max": items["_f_max"]}
    fields["cycle_times"] = _cycle_fields(envelope["_cycles"])
    fields["cut_short"] = envelope["_clock"].cut_short


def _upgrade_stochastic_front(fields: Fields) -> None:
    space, proof = vars(fields["_space"]), vars(fields["_certificate"])
    fields["cycle_times"], fields["z_max"] = _cycle_fields(space["cycles"]), space["z_max"]
    bounds = proof["bounds"].min(axis=0)
    fields["proof"] = {"prices": proof["prices"], "bounds": bounds, "found": bounds}
    fields["cut_short"] = any("time limit" in note for note in cast(Sequence[str], fields["notes"]))


def _upgrade_problem(fields: Fields) -> None:
    arguments = fields["arguments"] = cast(Fields, fields.pop("_settings"))
    encoding = vars(fields["_encoding"])
    fields["first_bounds"] = import_module("numpy").array([encoding["low"], encoding["high"]])
    if "problem" in arguments:
        sizes = (1, fields["n_ieq_constr"])
    else:
        has_service = getattr(fields["instance"], "budget", True) is not None
        sizes = (1 + has_service, int(fields.get("max_cost") is not None))
    fields["first_sizes"] = (len(encoding["low"]), *sizes, 0)
    _drop(fields, "_encoding", "_estimator", "_items", "_cycles", "_space", "_moves", "_in_range", "_front", "cache")


_UPGRADES: dict[str, Callable[[Fields], None]] = {
    "StochasticPlan": _upgrade_plan,
    "FuzzyFront": _upgrade_fuzzy_front,
    "StochasticFront": _upgrade_stochastic_front,
    "JRDProblem": _upgrade_problem,
}
