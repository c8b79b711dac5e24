"""Parameters that read as numbers, and that pymoo's `HyperparameterProblem` can tune."""

from typing import Generic, TypeVar, cast

from pymoo.core.variable import Real, Variable, get

Value = TypeVar("Value")


class Tunable(Generic[Value]):
    """pymoo finds the `Real` in the algorithm's dictionary, while the attribute gives its value."""

    def __init__(self, low: float, high: float) -> None:
        self._bounds = low, high

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, algorithm: object, owner: type | None = None) -> Value:
        return cast(Value, self if algorithm is None else get(vars(algorithm)[self._name]))

    def __set__(self, algorithm: object, value: Value | Variable) -> None:
        vars(algorithm)[self._name] = value if isinstance(value, Variable) else Real(value, bounds=self._bounds)
