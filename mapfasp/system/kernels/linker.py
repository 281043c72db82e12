"""Puts object code into executable memory.

LLVM takes 50 ms to import, which is a good part of an easy solve. But on x86-64 the compiler asks
for nothing more than absolute addresses in an ELF file, and to fill those in takes no time.
"""

from __future__ import annotations

import ctypes
import mmap
import struct
from typing import Any, NamedTuple

ENTRY = "mapfasp_entry"

_ELF_64_LITTLE_ENDIAN, _X86_64 = b"\x7fELF\x02\x01", b"\x3e\x00"
_PROGRAM, _SYMBOLS, _RELOCATIONS = 1, 2, 4
_WRITTEN, _LOADED = 1, 2
_UNDEFINED = 0
_ABSOLUTE_64 = 1

# Code lives as long as the process.
_owners: list[object] = []


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


def link(code: bytes) -> int:
    """The address of the entry. It is an OSError if this process cannot have the code."""
    is_elf = code.startswith(_ELF_64_LITTLE_ENDIAN) and code[18:20] == _X86_64
    return (is_elf and _link_directly(code)) or _link_with_llvm(code)


def address_of(symbol: str) -> int:
    """Of something in Python or the C library."""
    try:
        return ctypes.addressof(ctypes.c_char.in_dll(ctypes.pythonapi, symbol))
    except ValueError:
        raise OSError(f"a kernel needs {symbol}, which neither Python nor C provides") from None


def _link_directly(code: bytes) -> int | None:
    """None if the file asks for more than is known here."""
    table, count = struct.unpack_from("<Q12xH", code, 40)
    sections = [
        _Section(*struct.unpack_from("<IIQQQQIIQQ", code, table + 64 * n)) for n in range(count)
    ]
    places, size = {}, 0
    for number, section in enumerate(sections):
        if section.flags & _WRITTEN and section.size:
            return None
        if section.kind == _PROGRAM and section.flags & _LOADED:
            places[number] = size + -size % max(section.alignment, 1)
            size = places[number] + section.size
    memory = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    for number, place in places.items():
        memory[place : place + sections[number].size] = _content(code, sections[number])

    listing = next(section for section in sections if section.kind == _SYMBOLS)
    names = _content(code, sections[listing.link])
    entry, addresses = None, {}
    symbols = struct.iter_unpack("<I2xHQ8x", _content(code, listing))
    for number, (start, home, value) in enumerate(symbols):
        name = names[start : names.index(0, start)].decode()
        if home in places:
            addresses[number] = base + places[home] + value
        elif home == _UNDEFINED and name:
            addresses[number] = address_of(name)
        if name == ENTRY:
            entry = addresses[number]
    for section in sections:
        if section.kind == _RELOCATIONS and section.info in places:
            for offset, kind, symbol, addend in struct.iter_unpack(
                "<QIIq", _content(code, section)
            ):
                if kind != _ABSOLUTE_64 or symbol not in addresses:
                    return None
                struct.pack_into(
                    "<Q", memory, places[section.info] + offset, addresses[symbol] + addend
                )

    protect = ctypes.pythonapi.mprotect
    if protect(ctypes.c_void_p(base), ctypes.c_size_t(size), mmap.PROT_READ | mmap.PROT_EXEC):
        raise OSError("the system allows no executable memory")
    _owners.append(memory)
    return entry


def _content(code: bytes, section: _Section) -> bytes:
    return code[section.offset : section.offset + section.size]


def _link_with_llvm(code: bytes) -> int:
    import llvmlite.binding

    llvm: Any = llvmlite.binding
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _owners.append(engine)
    return int(engine.get_function_address(ENTRY))
