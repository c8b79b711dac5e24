"""DE, IDE and HDE as the papers define them. They know no inventory formula."""

import numpy as np
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.termination.max_gen import MaximumGenerationTermination

from ..basics import checks
from ..basics.arrays import Floats
from . import selection
from .evolution import Evolution, Start
from .tunable import Tunable


class _OneToOne(Evolution):
    def _survivors(self, trials: Population) -> Population:
        targets = np.array([trial.data.get("index", row) for row, trial in enumerate(trials)])
        wins = selection.trial_wins(self._scores(trials), self._scores(self.pop[targets]))
        survivors = self.pop.copy()
        survivors[targets[wins]] = trials[wins]
        return survivors


class _FixedParameters(Evolution):
    # F and CR for one objective and for several.
    _defaults: tuple[tuple[float, float], tuple[float, float]]
    F = Tunable[float | None](0.1, 2.0)
    CR = Tunable[float | None](0.0, 1.0)

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        F: float | None = None,
        CR: float | None = None,
        sampling: Start = None,
        repair: Repair | None = None,
        **options: object,
    ) -> None:
        super().__init__(pop_size, sampling, repair, options)
        self.F = None if F is None else checks.number("F", F, positive=True)
        self.CR = None if CR is None else checks.fraction("CR", CR)

    def _parameters(self) -> tuple[Floats | float, float]:
        scale, crossover_rate = self._defaults[int(self.problem.n_obj > 1)]
        return scale if self.F is None else self.F, crossover_rate if self.CR is None else self.CR


class DE(_FixedParameters, _OneToOne):
    """Differential evolution with one-to-one selection.

    With one objective the trial survives unless it is worse; with several, only if it dominates its target.

    Parameters
    ----------
    F, CR
        The scale factor and the crossover rate. docs/algorithms.md lists the defaults and the other options.
    """

    _defaults = ((0.5, 0.5), (0.3, 0.3))


class HDE(_FixedParameters):
    """The hybrid DE of Wang et al.: the best of targets and trials together survive.

    With several objectives they are ordered by front rank and then crowding distance.

    Parameters
    ----------
    F, CR
        The scale factor and the crossover rate. docs/algorithms.md lists the defaults and the other options.
    """

    _defaults = ((0.6, 0.6), (0.3, 0.3))

    def _survivors(self, trials: Population) -> Population:
        # Trials come first, so that they win ties and the population can cross a plateau.
        both = Population.merge(trials, self.pop)
        return both[selection.truncate(*self._scores(both), self.pop_size)]


def scale_ceilings(fitness: Floats) -> Floats:
    """The factor of rand in eq. 20: 0 for the best member, 1 for an average one, and at most 2."""
    finite = fitness[np.isfinite(fitness)]
    if not len(finite) or finite.mean() <= finite.min():
        return np.ones(len(fitness))
    return np.minimum((fitness - finite.min()) / (finite.mean() - finite.min()), 2)


class IDE(_OneToOne):
    """The improved DE of Zeng et al.: each member's F follows its fitness, and CR grows over the run.

    With several objectives the fitness is the front rank. Where the last generation is not known,
    the termination's own progress stands for G / G_max.

    Parameters
    ----------
    CR_min, CR_max
        The crossover rate at the start and at the end.
    """

    CR_min = Tunable[float](0.05, 0.5)
    CR_max = Tunable[float](0.5, 1.0)

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        CR_min: float = 0.4,
        CR_max: float = 0.9,
        sampling: Start = None,
        repair: Repair | None = None,
        **options: object,
    ) -> None:
        super().__init__(pop_size, sampling, repair, options)
        self.CR_min, self.CR_max = checks.fraction("CR_min", CR_min), checks.fraction("CR_max", CR_max)
        if not 0 < CR_min <= CR_max:
            raise ValueError(f"CR_min is {CR_min}: give a rate above 0 and no more than CR_max, {CR_max}")
        self._progress = 0.0

    def _parameters(self) -> tuple[Floats | float, float]:
        self._progress = min(1.0, max(self._progress, self.termination.perc))
        growth = self._progress**2
        if isinstance(self.termination, MaximumGenerationTermination) and (self.termination.n_max_gen or 0) > 1:
            growth = min(1.0, (self.n_gen**2 - 1) / (self.termination.n_max_gen**2 - 1))
        ceilings = scale_ceilings(selection.fitness(*self._scores(self.pop)))
        scale = ceilings * self.random_state.random(len(ceilings))
        return scale[:, None], self.CR_min * (self.CR_max / self.CR_min) ** growth
