"""Workspaces that compiled code passes by reference.

Numba would pass a NamedTuple as all the fields of all its arrays: hundreds of arguments at every
call, which is most of what there is to compile. Kernels can only read such a tuple's attributes.
"""

from functools import reduce
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Workspace = TypeVar("Workspace", bound=type)


def by_reference(workspace: Workspace) -> Workspace:
    """Decorates a NamedTuple."""
    typeof_impl.register(workspace)(
        lambda value, context: _Reference(
            workspace, tuple(typeof_impl(field, context) for field in value)
        )
    )
    return workspace


class _Reference(types.Type):
    def __init__(self, instance_class: Any, kinds: tuple[Any, ...]) -> None:
        self.instance_class = instance_class
        self.fields = dict(zip(instance_class._fields, kinds, strict=True))
        place = f"{instance_class.__module__}.{instance_class.__name__}"
        super().__init__(f"{place}({', '.join(map(str, kinds))})")


@register_model(_Reference)
class _Model(models.OpaqueModel):
    def from_argument(self, builder: Any, value: Any) -> Any:
        # Nothing writes to the fields, so a loop need read them only once.
        if isinstance(value, ir.Argument):
            value.add_attribute("noalias")
        return value


def _layout(context: Any, kind: Any) -> Any:
    """A workspace within another lies in place."""
    if not isinstance(kind, _Reference):
        return context.get_value_type(kind)
    return ir.LiteralStructType([_layout(context, field) for field in kind.fields.values()])


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.fields.get(name)


@lower_getattr_generic(_Reference)
def _read(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    fields = builder.bitcast(address, _layout(context, reference).as_pointer())
    field = cgutils.gep_inbounds(builder, fields, 0, [*reference.fields].index(name))
    if isinstance(reference.fields[name], _Reference):
        return builder.bitcast(field, cgutils.voidptr_t)
    value = builder.load(field)
    if context.enable_nrt:
        context.nrt.incref(builder, reference.fields[name], value)
    return value


@unbox(_Reference)
def _unbox(reference: _Reference, value: Any, call: Any) -> Any:
    """The fields lie on the stack for as long as the call lasts."""
    builder, unboxed = call.builder, []

    def fill(address: Any, kind: Any, given: Any) -> None:
        if isinstance(kind, _Reference):
            for place, part in enumerate(kind.fields.values()):
                field = cgutils.gep_inbounds(builder, address, 0, place)
                fill(field, part, call.pyapi.tuple_getitem(given, place))
        else:
            unboxed.append((kind, native := call.unbox(kind, given)))
            builder.store(native.value, address)

    def release() -> None:
        for kind, native in unboxed:
            if native.cleanup:
                native.cleanup()
            if call.context.enable_nrt:
                call.context.nrt.decref(builder, kind, native.value)

    fill(fields := cgutils.alloca_once(builder, _layout(call.context, reference)), reference, value)
    failed = reduce(builder.or_, (native.is_error for _, native in unboxed), cgutils.false_bit)
    return NativeValue(builder.bitcast(fields, cgutils.voidptr_t), failed, release)
