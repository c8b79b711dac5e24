"""Where runs are carried out: in this process, on local cores, on an executor or on a Dask cluster."""

import copy
import pickle
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, as_completed

import cloudpickle
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

from .runs import LOST, Budget, Key, Run, execute

_IDLE_SECONDS, _CONNECT_SECONDS = 20, 10
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _execute_packed(problem: bytes, algorithm: bytes, seed: int, budget: Budget) -> Run | None:
    """None if this worker cannot import what the run needs."""
    try:
        unpacked = pickle.loads(problem), pickle.loads(algorithm)
    except (ImportError, AttributeError):
        return None
    return execute(*unpacked, seed, budget)


def _copy(problem: Problem, keep_runners: bool) -> Problem:
    """A parallel runner loses its pool when it is copied. So it is shared, or on a worker replaced by a loop."""
    memo: dict[int, object] = {}
    waiting = [problem]
    for inner in waiting:
        runner = inner.elementwise_runner
        memo[id(runner)] = runner if keep_runners else LoopedElementwiseEvaluation()
        waiting += [part for part in vars(inner).values() if isinstance(part, Problem) and part not in waiting]
    return copy.deepcopy(problem, memo)


def _pack(objects: Mapping[str, Problem | Algorithm | str]) -> dict[str, bytes]:
    packed = {}
    for name, value in objects.items():
        try:
            packed[name] = cloudpickle.dumps(_copy(value, False) if isinstance(value, Problem) else value)
        except (TypeError, pickle.PicklingError) as error:
            raise ValueError(f"'{name}' cannot be sent to a worker ({error}): pass workers=1") from None
    return packed


class Dispatcher:
    """Carries out runs, and hands each to `record` as it ends."""

    def __init__(
        self,
        problems: Mapping[str, Problem],
        algorithms: Mapping[str, Algorithm | str],
        budget: Budget,
        record: Callable[[Key, Run], None],
    ) -> None:
        self._problems, self._algorithms, self._budget, self._record = problems, algorithms, budget, record

    def here(self, keys: list[Key]) -> None:
        for key in keys:
            problem, algorithm = (
                _copy(self._problems[key.problem], True),
                copy.deepcopy(self._algorithms[key.algorithm]),
            )
            self._record(key, execute(problem, algorithm, key.seed, self._budget))

    def _submit(self, executor: Executor, keys: list[Key]) -> dict[Key, Run]:
        """Returns the runs that were lost with their worker."""
        problems, algorithms = _pack(self._problems), _pack(self._algorithms)
        futures, lost, unreadable = {}, {}, []

        def lose(key: Key, error: Exception) -> None:
            lost[key] = Run(LOST, f"its worker ended ({type(error).__name__})")

        try:
            for key in keys:
                try:
                    task = problems[key.problem], algorithms[key.algorithm], key.seed, self._budget
                    futures[executor.submit(_execute_packed, *task)] = key
                except RuntimeError as error:
                    lose(key, error)
            for future in as_completed(futures):
                try:
                    run = future.result()
                except Exception as error:
                    lose(futures[future], error)
                    continue
                if run is None:
                    unreadable.append(futures[future])
                else:
                    self._record(futures[future], run)
        except BaseException:
            for future in futures:
                future.cancel()
            raise
        if unreadable:
            warnings.warn(f"workers cannot import what {len(unreadable)} runs need, so those run here", stacklevel=2)
            self.here(unreadable)
        return lost

    def on(self, executor: Executor, keys: list[Key]) -> None:
        for key, run in self._submit(executor, keys).items():
            self._record(key, run)

    def _on_new_pool(self, workers: int, keys: list[Key]) -> dict[Key, Run]:
        import loky

        # The timeout ends workers that a killed study leaves behind.
        pool = loky.ProcessPoolExecutor(workers, timeout=_IDLE_SECONDS, env=_ONE_THREAD)
        try:
            return self._submit(pool, keys)
        finally:
            pool.shutdown(kill_workers=True)

    def on_cores(self, workers: int | None, keys: list[Key]) -> None:
        import loky

        count = loky.cpu_count() if workers is None else workers
        if workers == 1:
            return self.here(keys)
        while keys:
            # A dying worker takes the whole pool with it, so the runs that may be to blame go again alone.
            lost = self._on_new_pool(min(count, len(keys)), keys)
            keys = [key for key in keys if key in lost]
            for suspect in keys[:count]:
                for key, run in self._on_new_pool(1, [suspect]).items():
                    self._record(key, run)
            keys = keys[count:]
        return None

    def on_dask(self, address: str, keys: list[Key]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ValueError("scheduler needs Dask: install this package with its 'dask' extra") from None
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise ValueError(f"scheduler is '{address}', where none answers: start it or correct the address") from None
        with client:
            self.on(client.get_executor(pure=False), keys)
