"""pymoo's own algorithms, set up for the JRD encoding."""

from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsde import NSDE
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.algorithm import Algorithm
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from ..basics import checks
from ..operators import JRDRepair, JRDSampling
from .options import check_options

# With pymoo's usual narrow spreads, a whole gene nearly always rounds back to its parent's value.
_WIDE_SPREAD = 5


def _with_operators(cls: type, owner: str, pop_size: int, options: dict[str, object]) -> Algorithm:
    check_options(owner, options, cls)
    operators = {
        "sampling": JRDSampling(),
        "repair": JRDRepair(),
        "crossover": SBX(eta=_WIDE_SPREAD),
        "mutation": PM(eta=_WIDE_SPREAD),
    }
    return cls(pop_size=checks.whole("pop_size", pop_size, 2), **{**operators, **options})


def nsga2(pop_size: int = 100, **options: object) -> NSGA2:
    """NSGA-II with `JRDSampling` and `JRDRepair`. Options go to pymoo's `NSGA2`."""
    return _with_operators(NSGA2, "nsga2", pop_size, options)


def ga(pop_size: int = 100, **options: object) -> GA:
    """The genetic algorithm, for one objective, with `JRDSampling` and `JRDRepair`. Options go to pymoo's `GA`."""
    return _with_operators(GA, "ga", pop_size, options)


def sms_emoa(pop_size: int) -> SMSEMOA:
    return _with_operators(SMSEMOA, "sms_emoa", pop_size, {})


# The two below get no repair: like any DE they search better with unrounded genes, which the problem rounds.
def nsde(pop_size: int) -> NSDE:
    return NSDE(checks.whole("pop_size", pop_size, 4), sampling=JRDSampling())


def gde3(pop_size: int) -> GDE3:
    return GDE3(checks.whole("pop_size", pop_size, 4), sampling=JRDSampling())
