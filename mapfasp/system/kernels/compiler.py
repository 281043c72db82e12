"""Compiles a kernel with Numba, into object code that runs without Numba.

Its entry takes the tuple of arguments and a table of classes: the one to raise if the kernel fails,
then those that the arguments should have. It returns the kernel's value, or NotImplemented if an
argument is not what the code was compiled for.
"""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numba
import numba.extending
import numba.np.arrayobj
import numpy as np
from llvmlite import ir

from mapfasp.system.kernels.linker import ENTRY, address_of
from mapfasp.system.kernels.signatures import CONTIGUOUS, LAYOUT, WRITABLE, Array, Kind, Record

_numba: Any = numba

# Kernels allocate nothing, so they can do without counting references, which is slow.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}

_INT, _WORD, _POINTER = ir.IntType(32), ir.IntType(64), ir.IntType(8).as_pointer()
_WORD_BYTES = 8

# Where things are in an object. The C headers of Python and NumPy have these places built in.
_CLASS, _LENGTH, _ITEMS = (
    object.__basicsize__ - _WORD_BYTES,
    object.__basicsize__,
    tuple.__basicsize__,
)
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = (
    object.__basicsize__ + _WORD_BYTES * field for field in range(7)
)


def object_code(
    function: Callable[..., Any], signature: Record, callees: Iterable[Callable[..., Any]]
) -> bytes:
    for callee in callees:
        _register(callee)
    types = tuple(map(_numba_type, signature.items))
    compiled = _numba.njit(types, **_OPTIONS)(function).overloads[types]
    if compiled.library.has_dynamic_globals:
        raise TypeError(f"{function.__name__} reads a large global array: pass it as an argument")
    module = llvm.parse_assembly(str(_Entry(compiled).module_for(signature)))
    module.link_in(llvm.parse_assembly(compiled.library.get_llvm_str()))
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and each.name != ENTRY:
            each.linkage = "internal"
    # No features of this processor are named, so the code can be copied to another.
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        opt=3, reloc="static" if module.triple.startswith("x86") else "default", jit=True
    )
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    for each in (*module.functions, *module.global_variables):
        if each.is_declaration and not each.name.startswith("llvm."):
            address_of(each.name)
    return bytes(machine.emit_object(module))


@cache
def _register(callee: Callable[..., Any]) -> None:
    _numba.extending.register_jitable(**_OPTIONS)(callee)


def _numba_type(kind: Kind) -> Any:
    types = _numba.types
    if isinstance(kind, Array):
        dtype = _numba.from_dtype(np.dtype(kind.dtype))
        order = "C" if kind.layout & CONTIGUOUS else "A"
        return types.Array(dtype, kind.dimensions, order, readonly=not kind.layout & WRITABLE)
    if isinstance(kind, Record):
        named = _named_tuple(kind.fields) if kind.fields else None
        return types.BaseTuple.from_types([_numba_type(item) for item in kind.items], named)
    return {bool: types.boolean, int: types.int64, float: types.float64, None: types.none}[kind]


@cache
def _named_tuple(fields: tuple[str, ...]) -> type:
    return namedtuple("Record", fields)


class _Entry:
    """Writes the function that checks and unpacks the arguments, and calls the kernel."""

    def __init__(self, compiled: Any) -> None:
        self._compiled, self._context = compiled, compiled.target_context
        self._module = self._context.create_module(ENTRY)
        entry = ir.Function(self._module, ir.FunctionType(_POINTER, [_POINTER, _POINTER]), ENTRY)
        self._arguments, self._classes = entry.args
        self._classes_compared = 0
        self._builder = ir.IRBuilder(entry.append_basic_block())
        self._python = self._context.get_python_api(self._builder)

    def module_for(self, signature: Record) -> Any:
        builder, python, compiled = self._builder, self._python, self._compiled
        self._expect_class(self._field(self._arguments, _CLASS))
        arguments = self._items(self._arguments, signature)
        # An integer may have been too large.
        with builder.if_then(builder.icmp_unsigned("!=", python.err_occurred(), _POINTER(None))):
            builder.ret(_POINTER(None))
        returned, types = compiled.signature.return_type, compiled.signature.args
        callee = self._context.declare_function(self._module, compiled.fndesc)
        status, value = self._context.call_conv.call_function(
            builder, callee, returned, types, arguments
        )
        with builder.if_then(status.is_error):
            python.err_set_string(
                self._field(self._classes, 0), f"{compiled.fndesc.qualname} failed"
            )
            builder.ret(_POINTER(None))
        builder.ret(python.from_native_value(returned, value))
        return self._module

    def _unpacked(self, argument: Any, kind: Kind) -> Any:
        self._expect_class(self._field(argument, _CLASS))
        if isinstance(kind, Array):
            return self._array(argument, kind)
        if isinstance(kind, Record):
            items = self._items(argument, kind)
            return self._context.make_tuple(self._builder, _numba_type(kind), items)
        if kind is bool:
            return self._builder.icmp_signed("!=", self._python.object_istrue(argument), _INT(0))
        if kind is int:
            return self._python.long_as_longlong(argument)
        if kind is float:
            return self._python.float_as_double(argument)
        return self._context.get_dummy_value()

    def _items(self, record: Any, kind: Record) -> list[Any]:
        self._expect(self._field(record, _LENGTH, _WORD), _WORD(len(kind.items)))
        return [
            self._unpacked(self._field(record, _ITEMS + _WORD_BYTES * number), item)
            for number, item in enumerate(kind.items)
        ]

    def _array(self, array: Any, kind: Array) -> Any:
        builder = self._builder
        self._expect_class(self._field(array, _DTYPE))
        self._expect(self._field(array, _DIMENSIONS, _INT), _INT(kind.dimensions))
        self._expect(
            builder.and_(self._field(array, _FLAGS, _INT), _INT(LAYOUT)), _INT(kind.layout)
        )
        shape, strides = (
            [self._field(row, _WORD_BYTES * axis, _WORD) for axis in range(kind.dimensions)]
            for row in (self._field(array, _SHAPE), self._field(array, _STRIDES))
        )
        view = self._context.make_array(_numba_type(kind))(self._context, builder)
        data = self._field(array, _DATA, view.data.type)
        size = _WORD(np.dtype(kind.dtype).itemsize)
        _numba.np.arrayobj.populate_array(view, data, shape, strides, size, meminfo=None)
        return view._getvalue()

    def _field(self, pointer: Any, offset: int, of_type: Any = _POINTER) -> Any:
        place = self._builder.gep(pointer, [_WORD(offset)])
        return self._builder.load(self._builder.bitcast(place, of_type.as_pointer()))

    def _expect_class(self, found: Any) -> None:
        self._classes_compared += 1
        self._expect(found, self._field(self._classes, _WORD_BYTES * self._classes_compared))

    def _expect(self, found: Any, expected: Any) -> None:
        with self._builder.if_then(
            self._builder.icmp_unsigned("!=", found, expected), likely=False
        ):
            refusal = self._python.get_c_object("_Py_NotImplementedStruct")
            self._python.incref(refusal)
            self._builder.ret(refusal)
