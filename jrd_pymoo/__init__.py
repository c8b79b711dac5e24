"""Joint replenishment and delivery planning for pymoo.

The public interface is the names in `__all__`. They load on first use, which keeps `jrd --help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Importing it is what lets pickles of earlier releases load.
from . import pickles  # noqa: F401

__version__ = "0.3.0"

if TYPE_CHECKING:
    from .algorithms.baselines import ga, nsga2
    from .algorithms.de import DE, HDE, IDE
    from .algorithms.memetic import MemeticHDE
    from .basics.notices import InputNotice
    from .comparison.results import Comparison
    from .comparison.study import compare
    from .examples import load_example
    from .indicators import spacing
    from .io.backtest import backtest
    from .io.faults import InputError
    from .io.instances import read_instance
    from .io.orders import propose_orders
    from .io.policy import read_policy
    from .io.saved import load_plan, save_plan
    from .io.simulate import simulate
    from .io.template import write_template
    from .models.fuzzy import FuzzyInstance
    from .models.fuzzy_number import FuzzyNumber
    from .models.fuzzy_plan import FuzzyPlan
    from .models.generator import random_fuzzy, random_stochastic
    from .models.goals import Limits
    from .models.stochastic import StochasticInstance
    from .models.stochastic_plan import StochasticPlan, Trip
    from .operators import JRDRepair, JRDSampling
    from .ordering.calendar import Calendar, order_calendar
    from .ordering.orders import Orders
    from .plotting.convergence import plot_convergence
    from .plotting.fronts import plot_budget_curve, plot_front
    from .plotting.membership import plot_membership
    from .problems.fuzzy import FuzzyJRD
    from .problems.scalarised import AdditiveGoal, InverseWeight, WeightedSum
    from .problems.stochastic import StochasticJRD
    from .report.backtests import write_backtest
    from .report.folder import write_report
    from .report.orders import write_orders
    from .simulation.estimates import Estimate, Simulation
    from .simulation.scorecard import Backtest
    from .solvers.assessment import Assessment, assess
    from .solvers.baselines import baseline_costs
    from .solvers.choices import divisors_of, powers_of_two
    from .solvers.fuzzy.front import FuzzyFront
    from .solvers.fuzzy.rand import rand_jrd
    from .solvers.solve import solve
    from .solvers.stochastic.front import StochasticFront

_HOMES = {
    "models.fuzzy": ("FuzzyInstance",),
    "models.stochastic": ("StochasticInstance",),
    "models.fuzzy_number": ("FuzzyNumber",),
    "models.goals": ("Limits",),
    "models.fuzzy_plan": ("FuzzyPlan",),
    "models.stochastic_plan": ("StochasticPlan", "Trip"),
    "models.generator": ("random_fuzzy", "random_stochastic"),
    "examples": ("load_example",),
    "solvers.solve": ("solve",),
    "solvers.choices": ("divisors_of", "powers_of_two"),
    "solvers.fuzzy.front": ("FuzzyFront",),
    "solvers.stochastic.front": ("StochasticFront",),
    "solvers.fuzzy.rand": ("rand_jrd",),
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
    "io.instances": ("read_instance",),
    "io.policy": ("read_policy",),
    "io.faults": ("InputError",),
    "basics.notices": ("InputNotice",),
    "io.saved": ("load_plan", "save_plan"),
    "io.template": ("write_template",),
    "ordering.calendar": ("Calendar", "order_calendar"),
    "solvers.assessment": ("Assessment", "assess"),
    "solvers.baselines": ("baseline_costs",),
    "simulation.estimates": ("Estimate", "Simulation"),
    "io.simulate": ("simulate",),
    "report.folder": ("write_report",),
    "io.orders": ("propose_orders",),
    "ordering.orders": ("Orders",),
    "report.orders": ("write_orders",),
    "io.backtest": ("backtest",),
    "simulation.scorecard": ("Backtest",),
    "report.backtests": ("write_backtest",),
}
__all__ = [
    "DE",
    "HDE",
    "IDE",
    "AdditiveGoal",
    "Assessment",
    "Backtest",
    "Calendar",
    "Comparison",
    "Estimate",
    "FuzzyFront",
    "FuzzyInstance",
    "FuzzyJRD",
    "FuzzyNumber",
    "FuzzyPlan",
    "InputError",
    "InputNotice",
    "InverseWeight",
    "JRDRepair",
    "JRDSampling",
    "Limits",
    "MemeticHDE",
    "Orders",
    "Simulation",
    "StochasticFront",
    "StochasticInstance",
    "StochasticJRD",
    "StochasticPlan",
    "Trip",
    "WeightedSum",
    "assess",
    "backtest",
    "baseline_costs",
    "compare",
    "divisors_of",
    "ga",
    "load_example",
    "load_plan",
    "nsga2",
    "order_calendar",
    "plot_budget_curve",
    "plot_convergence",
    "plot_front",
    "plot_membership",
    "powers_of_two",
    "propose_orders",
    "rand_jrd",
    "random_fuzzy",
    "random_stochastic",
    "read_instance",
    "read_policy",
    "save_plan",
    "simulate",
    "solve",
    "spacing",
    "write_backtest",
    "write_orders",
    "write_report",
    "write_template",
]


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f".{home}", __name__), name)
            return value
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
