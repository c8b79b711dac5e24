"""DE/rand/1/bin as a pymoo algorithm, with its parameters and its survival left to subclasses."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..operators import JRDSampling
from ..pickles import Fields, Portable
from ..problems.base import encoding_of, warn_if_pressed
from . import selection
from .options import check_near_misses, check_options
from .tunable import Tunable

MIN_POP_SIZE = 4
POP_SIZE = 100
# How the first population is made: by a sampling, or as given.
Start: TypeAlias = Sampling | Population | ArrayLike | None


def distinct_donors(size: int, rng: np.random.Generator) -> Ints:
    """For each target, three other members, all different."""
    taken = np.arange(size)[:, None]
    for _ in range(3):
        draw = rng.integers(size - taken.shape[1], size=size)
        for earlier in np.sort(taken, axis=1).T:
            draw += draw >= earlier
        taken = np.c_[taken, draw]
    return taken[:, 1:]


def _population(genes: Floats) -> Population:
    # Several times quicker than Population.new, which sets each attribute by reflection.
    population, config = np.empty(len(genes), dtype=object), Individual.default_config()
    for row, x in enumerate(genes):
        population[row] = individual = Individual(config)
        individual.X = x.copy()
    return population.view(Population)


class _DirectEvaluator(Portable, Evaluator):
    """pymoo's evaluator, less the reflection for each individual that takes most of a cheap generation."""

    def _eval(self, problem: Problem, pop: Population, evaluate_values_of: list[str], **kwargs: object) -> None:
        genes = np.array([member.X for member in pop])
        out = problem.evaluate(genes, return_values_of=evaluate_values_of, return_as_dictionary=True, **kwargs)
        for key, values in out.items():
            if key not in ("F", "G", "H"):
                pop.set(key, values)
            elif values.size:
                for member, value in zip(pop, values, strict=True):
                    setattr(member, key, value.copy())
        for member in pop:
            member.evaluated.update(out)


class Evolution(Portable, Algorithm):
    """
    Parameters
    ----------
    pop_size
        At least 4. By default 100, or the size of a starting population.
    sampling
        A pymoo sampling, or a starting population as an array or a `Population`. One that is smaller
        than `pop_size` is filled up at random; of a larger one the best survive.
    repair
        A pymoo repair. JRD problems need none.
    options
        Those of pymoo's `Algorithm`, such as `termination`, `callback` and `seed`.
    """

    def __init__(
        self, pop_size: int | None, sampling: Start, repair: Repair | None, options: dict[str, object]
    ) -> None:
        check_options(type(self).__name__, options, type(self))
        super().__init__(**{"evaluator": _DirectEvaluator(), **options})
        if isinstance(sampling, list | tuple):
            sampling = np.array(sampling, dtype=float)
        if isinstance(sampling, np.ndarray) and not isinstance(sampling, Population):
            sampling = np.atleast_2d(sampling)
        if pop_size is None:
            pop_size = len(sampling) if isinstance(sampling, np.ndarray) else POP_SIZE
        self.pop_size = checks.whole("pop_size (a target and three donors)", pop_size, MIN_POP_SIZE)
        self.sampling = JRDSampling() if sampling is None else sampling
        self.repair = repair

    def _restore(self, fields: Fields) -> None:
        super()._restore(fields)
        for name in (name for name in fields if isinstance(getattr(type(self), name, None), Tunable)):
            setattr(self, name, fields[name])

    def setup(self, problem: Problem, verbose: bool = False, progress: bool = False, **kwargs: object) -> Algorithm:
        check_near_misses("minimize", kwargs, [*vars(self), "progress", "pf"])
        encoding_of(problem)
        if self.output is None:  # type: ignore[has-type]
            self.output = SingleObjectiveOutput() if problem.n_obj == 1 else MultiObjectiveOutput()
        return super().setup(problem, verbose=verbose or self.verbose, progress=progress, **kwargs)

    def _parameters(self) -> tuple[Floats | float, float]:
        """F (one, or a column with one for each target) and CR for this generation."""
        raise NotImplementedError

    def _survivors(self, trials: Population) -> Population:
        raise NotImplementedError

    def _scores(self, population: Population) -> tuple[Floats, Floats]:
        return selection.scores(population, self.problem.has_constraints())

    def _offspring(self, genes: Floats) -> Population:
        encoding = encoding_of(self.problem)
        repaired = encoding.repair(genes)
        population = _population(repaired)
        if encoding.n_whole:
            # The search goes on with the unrounded genes; rounded ones, once all alike, could never change.
            for member, remainder in zip(population, genes - repaired, strict=True):
                member.data["remainder"] = remainder.copy()
        if self.repair is None:
            return population
        return self.repair(self.problem, population, random_state=self.random_state)

    def _unrounded(self, genes: Floats) -> Floats:
        n_whole = encoding_of(self.problem).n_whole
        genes[:, :n_whole] += self.random_state.random((len(genes), n_whole)) - 0.5
        return genes

    def _draw(self, count: int) -> Floats:
        return self._unrounded(encoding_of(self.problem).sample(count, self.random_state))

    def _initialize_infill(self) -> Population:
        """The given or sampled start. Members that are already evaluated stay as they are."""
        start = self.sampling
        if callable(start):
            start = start(self.problem, self.pop_size, random_state=self.random_state)
        genes = np.array(start.get("X") if isinstance(start, Population) else start, dtype=float)
        if genes.shape[1:] != (self.problem.n_var,) or not np.isfinite(genes).all():
            raise ValueError(f"sampling has shape {genes.shape}: give rows of {self.problem.n_var} finite genes")
        if not isinstance(self.sampling, np.ndarray):
            genes = self._unrounded(encoding_of(self.problem).repair(genes))
        population = self._offspring(np.vstack([genes, self._draw(max(0, self.pop_size - len(genes)))]))
        for row, member in enumerate(start if isinstance(start, Population) else ()):
            if member.evaluated:
                population[row] = member.copy()
        return population

    def _initialize_advance(self, infills: Population | None = None, **kwargs: object) -> None:
        if infills is not None and len(infills) > self.pop_size:
            self.pop = infills[selection.truncate(*self._scores(infills), self.pop_size)]

    def _trial_genes(self) -> Floats:
        rng, encoding = self.random_state, encoding_of(self.problem)
        genes = np.array([member.X for member in self.pop], dtype=float)
        size, n_genes = genes.shape
        scale, crossover_rate = self._parameters()
        donors = distinct_donors(size, rng).T
        parents = genes[donors]
        if encoding.n_whole:
            exact = np.zeros(n_genes)
            remainders = np.array([member.data.get("remainder", exact) for member in self.pop])
            # An F of 1 or more would amplify the remainders, and the population would never settle.
            parents += remainders[donors] * (scale < 1)
            genes += remainders
        mutants = parents[0] + scale * (parents[1] - parents[2])
        crossed = rng.random(genes.shape) < crossover_rate
        crossed[np.arange(size), rng.integers(n_genes, size=size)] = True
        trials = np.where(crossed, mutants, genes)
        outside = (trials < encoding.low - encoding.margin) | (trials > encoding.high + encoding.margin)
        return np.where(outside, self._draw(size), trials)

    def _infill(self) -> Population:
        trials = self._offspring(self._trial_genes())
        for row, trial in enumerate(trials):
            trial.data["index"] = row
        return trials

    def _advance(self, infills: Population | None = None, **kwargs: object) -> None:
        if infills is None:
            raise ValueError("infills is missing: call tell(infills=...) with the evaluated trials from ask()")
        self.pop = self._survivors(infills)

    def _set_optimum(self) -> None:
        self.opt = self.pop[selection.best_rows(*self._scores(self.pop))]

    def _finalize(self) -> None:
        warn_if_pressed(self.problem, self.opt.get("X"))
