"""HDE that uses the structure of the two models."""

import warnings

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..problems.base import JRDProblem, is_described, is_published_model
from ..problems.proposals import moved, nudged, settled, within_limits
from .de import HDE
from .evolution import Start
from .tunable import Tunable

_FIRST_SEARCH_RATE, _VARIANT_START_SHARE = 0.3, 0.5
# What a trial can be on a variant. Each kind keeps at least this share, and each trial moves its record by this much.
_KINDS = ("plain", "settled", "nudged", "moved")
_LEAST_SHARE, _LEARNING_RATE = 0.05, 0.02
# The shares of nudges that start from an end of the front, and that are settled afterwards.
_END_NUDGES, _SETTLED_NUDGES = 0.25, 0.6


class MemeticHDE(HDE):
    """HDE whose trials take T and z in closed form, and some of which get item and supplier moves.

    That work is not counted as evaluations, so compare it with other algorithms by time.
    On a variant these are only proposals, made as often as they survive. On a problem from outside this
    package, or a subclass with an evaluation of its own, it warns and runs as plain HDE.

    Parameters
    ----------
    search_rate
        The share of trials that get the moves.
    """

    search_rate = Tunable[float](0.0, 0.5)

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        search_rate: float = 0.1,
        F: float | None = None,
        CR: float | None = None,
        sampling: Start = None,
        repair: Repair | None = None,
        **options: object,
    ) -> None:
        super().__init__(pop_size, F=F, CR=CR, sampling=sampling, repair=repair, **options)
        self.search_rate = checks.fraction("search_rate", search_rate)

    def _setup(self, problem: Problem, **kwargs: object) -> None:
        if not is_described(problem):
            reason = (
                "changes the evaluation or the dimensions" if isinstance(problem, JRDProblem) else "is no JRD problem"
            )
            warnings.warn(f"{problem.name()} {reason}, so MemeticHDE runs as HDE", stacklevel=2)

    def _initialize_infill(self) -> Population:
        start = super()._initialize_infill()
        if isinstance(self.sampling, np.ndarray) or not is_described(self.problem):
            return start
        genes = start.get("X")
        searched = self.random_state.random(len(genes)) < max(self.search_rate, _FIRST_SEARCH_RATE)
        if is_published_model(self.problem):
            return self._offspring(moved(self.problem, genes, searched, self.random_state))
        # The plain model may mislead, so part of the start stays as it was drawn.
        genes[::2] = settled(self.problem, genes[::2], self.random_state)
        searched &= self.random_state.random(len(genes)) < _VARIANT_START_SHARE
        genes[searched] = moved(self.problem, genes[searched], searched[searched], self.random_state)
        return self._offspring(self._unrounded(within_limits(self.problem, genes)))

    def _trial_genes(self) -> Floats:
        genes = super()._trial_genes()
        if not is_described(self.problem):
            return genes
        if not is_published_model(self.problem):
            return within_limits(self.problem, self._with_proposals(genes))
        return moved(self.problem, genes, self.random_state.random(len(genes)) < self.search_rate, self.random_state)

    def _with_proposals(self, genes: Floats) -> Floats:
        """Each trial becomes one kind of proposal or stays as it is, as often as that kind has lately survived."""
        rng, problem = self.random_state, self.problem
        success = self.data.setdefault("success", np.ones(len(_KINDS)))
        shares = np.maximum(success / (success.sum() or 1), _LEAST_SHARE)
        # Moves are slow to set up, so they are made in few generations.
        shares[-1] *= rng.random() < self.search_rate
        kinds = self.data["kinds"] = rng.choice(len(_KINDS), len(genes), p=shares / shares.sum())
        is_settled, is_nudged, is_moved = (kinds == _KINDS.index(kind) for kind in ("settled", "nudged", "moved"))
        members = np.array([member.X for member in self.pop])[self._to_nudge(np.flatnonzero(is_nudged))]
        genes[is_nudged] = nudged(problem, members, rng)
        is_settled |= is_nudged & (rng.random(len(genes)) < _SETTLED_NUDGES)
        genes[is_settled] = settled(problem, genes[is_settled], rng)
        if is_moved.any():
            genes[is_moved] = moved(problem, genes[is_moved], is_moved[is_moved], rng)
        return genes

    def _to_nudge(self, targets: Ints) -> Ints:
        """The targets, with some replaced by the front's ends, which crowding alone improves slowly."""
        objectives, violations = self._scores(self.pop)
        ends = np.where(violations[:, None] <= violations.min(), objectives, np.inf).argmin(axis=0)
        at_an_end = self.random_state.random(len(targets)) < _END_NUDGES
        return np.where(at_an_end, self.random_state.choice(ends, len(targets)), targets)

    def _survivors(self, trials: Population) -> Population:
        survivors = super()._survivors(trials)
        if "kinds" in self.data and len(trials) == len(kinds := self.data["kinds"]):
            kept = set(map(id, survivors))
            # A trial that only repeats a member is no success, even if it survives.
            known = {member.F.tobytes() for member in self.pop}
            won = [id(trial) in kept and trial.F.tobytes() not in known for trial in trials]
            tried = np.bincount(kinds, minlength=len(_KINDS))
            weight = 1 - (1 - _LEARNING_RATE) ** tried
            rate = np.bincount(kinds, won, len(_KINDS)) / np.maximum(tried, 1)
            self.data["success"] = (1 - weight) * self.data["success"] + weight * rate
        return survivors
