"""State that Python and kernels both see, and that a kernel receives as a single pointer.

Passing twenty arrays to a compiled function costs more than a policy's whole decision. A
``Shared`` object keeps the addresses and shapes of its arrays in one table instead. Python code
and kernels both write ``channels.idle[link, w]``, and reach the same memory.

Such an object can be deep-copied and pickled, whatever fields it has: the table is filled again
with the new addresses of its arrays, of its parts and of the functions that it points to.
"""

from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import Any, ClassVar, NamedTuple

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from simpy_rwa.jit.pointers import POINTERS, PythonRule

_WORD = ir.IntType(64)
_FIELDS: dict[str, dict[str, "_Field"]] = {}  # by the name of their class


class SharedType(types.Type):
    """The numba type of one subclass of ``Shared``."""


class _Field:
    """One attribute: its numba type, and where it starts in the table."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        self.words = 1 + getattr(kind, "ndim", 0)
        self.offset = 0
        self.is_integer = kind == types.int64

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: "Shared", owner: type) -> Any:
        if isinstance(self.kind, types.Number):
            return instance.table.view(self.kind.name)[self.offset].item()
        return instance.__dict__[self.name]

    def __set__(self, instance: "Shared", value: Any) -> None:
        if isinstance(self.kind, types.Number):
            instance.table.view(self.kind.name)[self.offset] = value
            return
        if isinstance(self.kind, types.Array):
            value = np.ascontiguousarray(value, dtype=self.kind.dtype.name)
            words = [value.ctypes.data, *value.shape]
        else:
            words = [value.address]
        instance.table[self.offset : self.offset + self.words] = words
        instance.__dict__[self.name] = value  # keeps the memory alive


def array(dtype: type, ndim: int = 1) -> Any:
    """Declare an array attribute. Values are converted to ``dtype``."""
    return _Field(types.Array(from_dtype(np.dtype(dtype)), ndim, "C"))


def integer() -> Any:
    return _Field(types.int64)


def real() -> Any:
    return _Field(types.float64)


def part(kind: type["Shared"]) -> Any:
    """Declare an attribute that is itself shared."""
    return _Field(kind._numba_type_)


class Shared:
    """Base of classes whose attributes, declared with the functions above, kernels can use."""

    _numba_type_: ClassVar[SharedType]
    _words: ClassVar[int]
    table: np.ndarray
    address: int

    def __init_subclass__(cls) -> None:
        fields = {name: f for name, f in vars(cls).items() if isinstance(f, _Field)}
        cls._words = 0
        for field in fields.values():
            field.offset = cls._words
            cls._words += field.words
        _FIELDS[cls.__name__] = fields
        cls._numba_type_ = SharedType(cls.__name__)

    def __init__(self) -> None:
        self.table = np.zeros(self._words, dtype=np.int64)
        self.address = self.table.ctypes.data

    def enlarge(self, names: Iterable[str], rows: int, used: int) -> None:
        """Give some arrays more rows. Only the first ``used`` are copied, or take memory yet."""
        for name in names:
            old = getattr(self, name)[:used]
            new = np.zeros((rows, *old.shape[1:]), dtype=old.dtype)
            new[: len(old)] = old
            setattr(self, name, new)

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self),), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        """Its attributes. An integer that is a function's address is given as that function."""
        state, words = dict(vars(self)), self.table.tolist()
        state["_pointers"] = {}
        del state["address"]
        for name, field in _FIELDS[type(self).__name__].items():
            if field.is_integer and (pointer := POINTERS.get(words[field.offset])):
                state["_pointers"][name] = pointer
            elif isinstance(value := state.get(name), np.ndarray) and value.base is not None:
                state[name] = _View.of(value)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields, words = _FIELDS[type(self).__name__], state.pop("table").tolist()
        for name, value in state.items():
            if field := fields.get(name):
                value = value.array() if isinstance(value, _View) else value
                place = value.address if isinstance(value, Shared) else value.ctypes.data
                words[field.offset] = place
            vars(self)[name] = value
        for name, pointer in state["_pointers"].items():
            words[fields[name].offset] = pointer.address
        self.table[:] = words


def another_type(kind: type[Shared], name: str) -> SharedType:
    """A second numba type for the same objects, so that a kernel can be compiled in two ways."""
    _FIELDS[name] = _FIELDS[kind.__name__]
    return SharedType(name)


def _blank(kind: type[Shared]) -> Shared:
    """An empty object. It has its address already, since its own parts may point back to it."""
    blank = kind.__new__(kind)
    Shared.__init__(blank)
    return blank


class _View(NamedTuple):
    """An array as a part of another, so that fields which share memory still do in a copy."""

    whole: np.ndarray
    offset: int
    shape: tuple[int, ...]
    dtype: str

    @classmethod
    def of(cls, view: np.ndarray) -> "_View | np.ndarray":
        whole = view
        while isinstance(whole.base, np.ndarray):
            whole = whole.base
        if whole is view or not (view.size and whole.flags.forc):
            return view
        return cls(whole, view.ctypes.data - whole.ctypes.data, view.shape, view.dtype.str)

    def __deepcopy__(self, memo: dict[int, Any]) -> "_View":
        return _View(deepcopy(self.whole, memo), *self[1:])  # the default is slow

    def array(self) -> np.ndarray:
        return np.ndarray(self.shape, self.dtype, self.whole, self.offset)


@register_model(SharedType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: SharedType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):
    key = SharedType

    def generic_resolve(self, kind: SharedType, name: str) -> Any:
        field = _FIELDS[kind.name].get(name)
        return field and field.kind


@unbox(SharedType)
def _unbox(kind: SharedType, instance: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(instance, "address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


def _slot(builder: Any, table: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(table, [_WORD(offset)]), kind.as_pointer())


@lower_getattr_generic(SharedType)
def _get(context: Any, builder: Any, kind: SharedType, table: Any, name: str) -> Any:
    field = _FIELDS[kind.name][name]
    if isinstance(field.kind, types.Number):
        return builder.load(_slot(builder, table, field.offset, context.get_value_type(field.kind)))

    def fixed(word: int, kind: Any) -> Any:
        # Only Python replaces arrays and parts, so a kernel may keep these in registers.
        value = builder.load(_slot(builder, table, field.offset + word, kind))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(field.kind, SharedType):
        return fixed(0, _WORD.as_pointer())
    item = context.get_data_type(field.kind.dtype)
    size = _WORD(context.get_abi_sizeof(item))
    shape = [fixed(word, _WORD) for word in range(1, field.words)]
    strides = [size]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    view = context.make_array(field.kind)(context, builder)
    data = fixed(0, item.as_pointer())
    context.populate_array(
        view, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return imputils.impl_ret_untracked(context, builder, field.kind, view._getvalue())


@lower_setattr_generic(SharedType)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    field = _FIELDS[signature.args[0].name][name]
    if not isinstance(field.kind, types.Number):
        raise TypeError(f"a kernel cannot replace {name}")
    value = context.cast(builder, args[1], signature.args[1], field.kind)
    builder.store(value, _slot(builder, args[0], field.offset, value.type))


@intrinsic
def at(_: Any, address: Any, example: Any) -> Any:
    """The shared object at an address. ``example`` is one of its class, or its numba type."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], _WORD.as_pointer())

    return getattr(example, "instance_type", example)(types.int64, example), emit


@intrinsic
def seen_as(_: Any, shared: Any, kind: Any) -> Any:
    """The same shared object, under a type that ``another_type`` made for its class."""
    return kind.instance_type(shared, kind), lambda context, builder, signature, args: args[0]


@intrinsic
def read_only(_: Any, values: Any) -> Any:
    """The same array, as one that the compiler lets nobody write to."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return imputils.impl_ret_borrowed(context, builder, signature.return_type, args[0])

    return values.copy(readonly=True)(values), emit


@intrinsic
def call(_: Any, address: Any, shared: Any, number: Any) -> Any:
    """Call the C function ``int64(shared, int64)`` at ``address``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_WORD, [args[1].type, _WORD])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return types.int64(types.int64, shared, types.int64), emit


def python_rule(function: Callable[[int], int]) -> tuple[PythonRule, int]:
    """What keeps a Python function alive, and the address at which ``call`` reaches it."""
    rule = PythonRule()
    rule.function = function
    return rule, rule.address


def _emit_prefetch(builder: Any, data: Any, index: Any) -> None:
    place = builder.bitcast(builder.gep(data, [index]), ir.IntType(8).as_pointer())
    hints = [ir.IntType(32)(x) for x in (0, 3, 1)]  # to read, keep close, data
    kind = ir.FunctionType(ir.VoidType(), [place.type, *(hint.type for hint in hints)])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [place, *hints])


@intrinsic
def prefetch(_: Any, values: Any, index: Any) -> Any:
    """Start fetching ``values[index]``, counted as if flat, from memory. Any index is safe."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        _emit_prefetch(builder, context.make_array(values)(context, builder, args[0]).data, args[1])

    return types.none(values, types.intp), emit


@intrinsic
def prefetch_table(_: Any, shared: Any) -> Any:
    """Start fetching a shared object's own table."""
    words = sum(field.words for field in _FIELDS[shared.name].values())

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for word in range(0, words + 7, 8):
            _emit_prefetch(builder, args[0], _WORD(word))

    return types.none(shared), emit
