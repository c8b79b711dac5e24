"""Joint replenishment and delivery planning for pymoo.

The public interface is the names in `__all__`. They load on first use, which keeps `jrd --help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# TYPING#

_HOMES = {
    "models.fuzzy": ("FuzzyInstance",),
    "models.stochastic": ("StochasticInstance",),
    "models.fuzzy_number": ("FuzzyNumber",),
    "models.goals": ("Limits",),
    "models.plans": ("FuzzyPlan", "StochasticPlan", "Trip"),
    "models.generator": ("random_fuzzy", "random_stochastic"),
    "examples": ("load_example",),
    "solvers.solve": ("solve",),
    "solvers.choices": ("divisors_of", "powers_of_two"),
    "solvers.fuzzy_front": ("FuzzyFront",),
    "solvers.stochastic_front": ("StochasticFront",),
    "solvers.rand": ("rand_jrd",),
    "problems.fuzzy": ("FuzzyJRD",),
    "problems.stochastic": ("StochasticJRD",),
    "problems.scalarised": ("AdditiveGoal", "InverseWeight", "WeightedSum"),
    "operators": ("JRDRepair", "JRDSampling"),
    "algorithms.de": ("DE", "HDE", "IDE"),
    "algorithms.memetic": ("MemeticHDE",),
    "algorithms.baselines": ("ga", "nsga2"),
    "indicators": ("spacing",),
    "plotting.fronts": ("plot_budget_curve", "plot_front"),
    "plotting.convergence": ("plot_convergence",),
    "plotting.membership": ("plot_membership",),
    "comparison.study": ("compare",),
    "comparison.results": ("Comparison",),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f".{home}", __name__), name)
            return value
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
