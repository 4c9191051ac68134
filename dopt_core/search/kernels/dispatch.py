"""Calling a kernel that is chosen by the class of a workspace.

A criterion or a bound is a module with a NamedTuple for its workspace, and kernels with agreed
names that take one first. The choice is made when compiling, so only what is used is compiled.
"""

import sys
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable


def _kernel_of(workspace: type, name: str) -> Any:
    return getattr(sys.modules[workspace.__module__], name)


def by_class(name: str) -> Callable[..., Any]:
    """call(space, …) runs the kernel `name` of the module that defines the space's class."""

    def call(space: Any, *arguments: Any) -> Any:
        return _kernel_of(type(space), name)(space, *arguments)

    def returned(typing: Any, *kinds: Any) -> Any:
        return _resolve(typing, name, kinds)[1].return_type

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _emit_call(context, builder, name, signature.args, values)

    return _register(call, returned, lower)


def by_slot(name: str) -> Callable[..., Any]:
    """call(spaces, slot, …) does the same for spaces[slot], in a tuple of unlike workspaces."""

    def call(spaces: Any, slot: int, *arguments: Any) -> Any:
        return _kernel_of(type(spaces[slot]), name)(spaces[slot], *arguments)

    def returned(typing: Any, spaces: Any, _slot: Any, *kinds: Any) -> Any:
        signatures = [_resolve(typing, name, (space, *kinds))[1] for space in spaces]
        return typing.unify_types(*(signature.return_type for signature in signatures))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        spaces, _, *kinds = signature.args
        cases, end = [builder.append_basic_block() for _ in spaces], builder.append_basic_block()
        switch = builder.switch(values[1], cases[0])
        builder.position_at_end(end)
        result = builder.phi(context.get_value_type(signature.return_type))
        for slot, (space, case) in enumerate(zip(spaces, cases, strict=True)):
            switch.add_case(slot, case)
            builder.position_at_end(case)
            arguments = (builder.extract_value(values[0], slot), *values[2:])
            value = _emit_call(context, builder, name, (space, *kinds), arguments)
            result.add_incoming(value, builder.block)
            builder.branch(end)
        builder.position_at_end(end)
        return result

    return _register(call, returned, lower)


def _register(call: Any, returned: Any, lower: Any) -> Any:
    @type_callable(call)
    def _(typing: Any) -> Any:
        # Numba reads the number of arguments from this signature.
        def typer(a: Any, b: Any = None, c: Any = None, d: Any = None, e: Any = None) -> Any:
            kinds = (types.unliteral(kind) for kind in (a, b, c, d, e) if kind is not None)
            return returned(typing, *kinds)

        return typer

    lower_builtin(call, types.VarArg(types.Any))(lower)
    return call


def _resolve(typing: Any, name: str, kinds: Any) -> tuple[Any, Any]:
    function = typing.resolve_value_type(_kernel_of(kinds[0].instance_class, name))
    return function, typing.resolve_function_type(function, tuple(map(types.unliteral, kinds)), {})


def _emit_call(context: Any, builder: Any, name: str, kinds: Any, values: Any) -> Any:
    function, signature = _resolve(context.typing_context, name, kinds)
    return context.get_function(function, signature)(builder, values)
