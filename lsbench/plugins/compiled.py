"""A `Run` inside a user's numba function: the same attributes and methods, with no Python."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import extending, types
from numba.core import cgutils, errors

from lsbench.plugins import evaluation

_Code = Callable[..., Any]
_WHOLES, _REALS = types.int64[::1], types.float64[::1]
_MEMBERS = {
    **dict.fromkeys(["jobs", "sublots", "_address"], types.int64),
    **dict.fromkeys(["job_of", "steps", "choices"], _WHOLES),
    "_equal_weights": _REALS,
}


class Halt(BaseException):
    """Unwinds a plug-in, past any `except Exception` of its own."""


class RunType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Run")


class _Model(extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, run_type: RunType) -> None:
        super().__init__(manager, run_type, [(k.lstrip("_"), v) for k, v in _MEMBERS.items()])


def teach_numba(run_class: type) -> None:
    extending.typeof_impl.register(run_class)(lambda *_: RunType())
    extending.register_model(RunType)(_Model)
    extending.unbox(RunType)(_unbox)
    for name in _MEMBERS:
        extending.make_attribute_wrapper(RunType, name.lstrip("_"), name)
    for attribute in (progress, evaluations, best):
        extending.overload_attribute(RunType, attribute.__name__)(_always(attribute))
    for method in (evaluate_jobs, evaluate_sublots, evaluate_steps, count):
        extending.overload_method(RunType, method.__name__, strict=False)(_always(method))


def _always(implementation: _Code) -> _Code:
    """numba asks for an implementation by a function with the same arguments."""

    def choose(*_: Any, **__: Any) -> _Code:
        return implementation

    choose.__wrapped__ = implementation  # type: ignore[attr-defined]
    return choose


def _unbox(run_type: RunType, run: Any, unboxer: Any) -> Any:
    context, builder, python = unboxer.context, unboxer.builder, unboxer.pyapi
    values = []
    for name, kind in _MEMBERS.items():
        member = python.object_getattr_string(run, name)
        value = unboxer.unbox(kind, member).value
        python.decref(member)
        if isinstance(kind, types.Array):
            # Only borrowed from the `Run`: numba would leak a reference when `Halt` passes.
            context.nrt.decref(builder, kind, value)
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            value = array._getvalue()
        values.append(value)
    packed = cgutils.make_anonymous_struct(builder, values, context.get_value_type(run_type))
    return extending.NativeValue(packed, is_error=python.c_api_error())


def progress(run: Any) -> Any:
    return unless_halted(evaluation.progress(run._address))


def evaluations(run: Any) -> Any:
    return evaluation.evaluations(run._address)


def best(run: Any) -> Any:
    return evaluation.best(run._address)


def evaluate_jobs(run: Any, order: Any, partial: Any = False) -> Any:
    entries = _like(order, run.steps)
    return unless_halted(evaluation.evaluate_jobs(run._address, entries, bool(partial)))


def evaluate_sublots(run: Any, order: Any, weights: Any = None, partial: Any = False) -> Any:
    entries, shares = _like(order, run.steps), _like(weights, run._equal_weights)
    return unless_halted(evaluation.evaluate_sublots(run._address, entries, shares, bool(partial)))


def evaluate_steps(run: Any, steps: Any, choices: Any = None, weights: Any = None) -> Any:
    entries, machines = _like(steps, run.steps), _like(choices, run.choices)
    chosen, shares = bool(choices is not None), _like(weights, run._equal_weights)
    return unless_halted(evaluation.evaluate_steps(run._address, entries, machines, chosen, shares))


def count(run: Any) -> None:
    unless_halted(evaluation.count(run._address))


def unless_halted(value: float) -> float:
    if value == evaluation.HALT:
        raise Halt
    return value


def _emit_unless_halted(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    """numba's own `raise` takes only an `Exception`."""
    [value] = arguments
    with builder.if_then(builder.fcmp_ordered("==", value, value.type(evaluation.HALT)), False):
        context.call_conv.return_user_exc(builder, Halt)
    return value


def _like(values: Any, model: Any) -> Any:
    """`values` as an array of the type of `model`, which also stands in for None."""
    raise NotImplementedError("only compiled code calls this")


def _choose_like(values: Any, model: Any) -> _Code:
    if isinstance(values, types.NoneType | types.Omitted):
        return lambda values, model: model
    if values == model:
        return lambda values, model: values
    allowed = types.Integer if model == _WHOLES else types.Integer | types.Float
    is_flat = getattr(values, "ndim", 1) == 1 and isinstance(getattr(values, "dtype", 0), allowed)
    if not is_flat:
        expected = "whole numbers" if model == _WHOLES else "numbers"
        raise errors.TypingError(f"got {values}, expected a flat list or array of {expected}")
    return _converted


def _converted(values: Any, model: Any) -> Any:
    array = np.empty(len(values), model.dtype)
    for place in range(len(values)):
        array[place] = values[place]
    return array


extending.type_callable(unless_halted)(lambda _: lambda value: types.float64)
extending.lower_builtin(unless_halted, types.float64)(_emit_unless_halted)
extending.overload(_like, strict=False)(_choose_like)
