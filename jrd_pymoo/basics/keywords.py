"""Functions that take their options as `**options: Unpack[...]`, and yet behave as if each were written out."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import ParamSpec, TypeVar, get_args, get_origin

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def written_out(
    defaults: Mapping[str, object] | None = None,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """`help` and notebooks then list each option, with the meaning that it is annotated with. Others are refused."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        signature = inspect.signature(function)
        *parameters, rest = signature.parameters.values()
        (table,) = get_args(rest.annotation)
        options = (get_origin(table) or table).__annotations__
        parameters += [
            rest.replace(name=name, kind=rest.KEYWORD_ONLY, annotation=rest.empty, default=(defaults or {}).get(name))
            for name in options
        ]

        @wraps(function)
        def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            for name in sorted(keywords.keys() - {parameter.name for parameter in parameters}):
                raise TypeError(f"{function.__qualname__}() got an unexpected keyword argument '{name}'")
            return function(*arguments, **keywords)

        notes = [(name, note) for name, kind in options.items() for note in getattr(kind, "__metadata__", ())]
        checked.__doc__ = "\n".join(
            [inspect.cleandoc(function.__doc__ or ""), *(f"{name}\n    {note}" for name, note in notes)]
        )
        vars(checked)["__signature__"] = signature.replace(parameters=parameters)
        return checked

    return decorate
