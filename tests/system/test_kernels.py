import math
import sys
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pytest

from mapfasp.system import native
from mapfasp.system.kernels import linker, store
from mapfasp.system.kernels.fingerprints import fingerprint
from mapfasp.system.kernels.signatures import signature_of
from mapfasp.system.native import compile_now, kernel, pays, run


class Sale(NamedTuple):
    amounts: np.ndarray
    doubled: bool


class Reversed(NamedTuple):
    doubled: bool
    amounts: np.ndarray


@kernel
def total(sale, extra):
    result = extra
    for index in range(len(sale.amounts)):
        result += sale.amounts[index]
    return 2 * result if sale.doubled else result


@kernel
def fill(table, pair, scale):
    for row in range(len(table)):
        for column in range(table.shape[1]):
            table[row, column] = 0 if row else pair[0] + column
    return pair[1] > 0, scale * math.exp(scale), len(table)


@kernel
def refuse(number):
    if number < 0:
        raise ValueError("negative")


SALE = Sale(np.arange(5), True)


@pytest.fixture
def restart(monkeypatch, tmp_path):
    """Forgets what a new process would not know."""

    def forget():
        empties = {"_compiled": {}, "_entries": {}, "_missing": set(), "_demanded": set()}
        empties |= {"_interpreted_seconds": defaultdict(float)}
        empties |= {"_forgone_seconds": defaultdict(float)}
        for name, empty in empties.items():
            monkeypatch.setattr(native, name, empty)
        native._is_cached.cache_clear()

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(native, "PATIENCE", {"loading": 0.0, "compiling": math.inf})
    forget()
    yield forget
    native._is_cached.cache_clear()


@pytest.fixture
def cached(restart, tmp_path):
    compile_now(total)
    run(total, SALE, 1)
    restart()
    (file,) = tmp_path.rglob("*.bin")
    return file


def test_arguments_of_another_type_get_code_of_their_own(restart):
    compile_now(total)
    numbers = np.arange(6)
    frozen = np.arange(6)
    frozen.flags.writeable = False
    sales = [
        Sale(each, False) for each in (numbers, numbers.astype(np.int32), numbers[::2], frozen)
    ]
    for _ in range(2):
        assert [run(total, sale, 1) for sale in sales] == [16, 16, 7, 16]
        assert run(total, Reversed(True, numbers), np.int32(1)) == 32
        assert run(total, sales[0], np.int64(2**40)) == 2**40 + 15
        assert run(total, sales[0], 0.5) == 15.5
    assert len(native.compiled_so_far()) == 6


def test_arguments_that_machine_code_would_misread_are_refused(cached):
    assert run(total, SALE, 1) == 22
    for amounts in (
        np.arange(5, dtype=">i8"),
        np.frombuffer(bytearray(41), np.int64, offset=1),
        [1],
    ):
        with pytest.raises(TypeError, match="a kernel takes"):
            run(total, Sale(amounts, True), 1)
    with pytest.raises(OverflowError):
        run(total, SALE, 2**63)


@pytest.mark.parametrize("way", ["interpreted", "direct", "llvm"])
def test_a_kernel_writes_and_returns_the_same_in_every_way(restart, monkeypatch, way):
    if way != "interpreted":
        compile_now(fill)
    if way == "llvm":
        monkeypatch.setattr(linker, "_link_directly", lambda code: None)
    table = np.ones((2, 3), dtype=np.int32)
    value = run(fill, table, (7, 1), 1.0)
    assert (value, list(map(type, value))) == ((True, math.e, 2), [bool, float, int])
    assert table.tolist() == [[7, 8, 9], [0, 0, 0]]
    assert bool(native.compiled_so_far()) == (way != "interpreted")


def test_an_error_in_machine_code_is_raised(restart):
    compile_now(refuse)
    assert run(refuse, 1) is None
    with pytest.raises(RuntimeError, match="refuse failed"):
        run(refuse, -1)


def test_cached_code_is_used_at_once_and_without_the_compiler(cached, monkeypatch):
    monkeypatch.setitem(sys.modules, "mapfasp.system.kernels.compiler", None)
    assert not pays(total, 1e-6)
    assert pays(total, 1.0)
    assert not pays(fill, 1000.0)
    assert run(total, SALE, 1) == 22
    assert native.compiled_so_far() == [(total, signature_of((SALE, 1)))]
    assert pays(total, 0.0)
    assert run(total, Sale(np.arange(5, dtype=np.int8), False), 1) == 11


def test_damaged_code_is_ignored_and_then_replaced(cached, restart):
    whole = cached.read_bytes()
    for damaged in (b"", whole[:-100], whole[:200] + bytes([whole[200] ^ 1]) + whole[201:]):
        cached.write_bytes(damaged)
        restart()
        assert not pays(total, 1.0)
        assert (run(total, SALE, 1), native.compiled_so_far()) == (22, [])
    compile_now(total)
    assert run(total, SALE, 1) == 22
    assert store.has_any(total)


def test_a_cache_that_cannot_be_written_is_done_without(restart, tmp_path):
    (tmp_path / "mapfasp").write_text("a file in the place of the folder")
    compile_now(total)
    assert run(total, SALE, 1) == 22
    assert native.compiled_so_far()


def test_the_interpreter_runs_where_machine_code_is_forbidden(cached, monkeypatch):
    def forbid(code):
        raise OSError

    monkeypatch.setattr(native, "link", forbid)
    assert (run(total, SALE, 1), native.compiled_so_far()) == (22, [])


def test_a_fingerprint_follows_callees_and_constants_and_nothing_else():
    source = "STEP = 1\ndef inner(x): return x + STEP\ndef outer(x): return inner(x)\nOTHER = 5\n"

    def of(text):
        names = {"__name__": "example"}
        exec(text, names)
        return fingerprint(names["outer"])

    assert of(source) == of("# a comment\n" + source.replace("5", "6"))
    edits = [("= 1", "= 2"), ("= 1", "= 1.0"), ("x + ", "x - "), ("return inner", "return -inner")]
    assert len({of(source), *(of(source.replace(*edit)) for edit in edits)}) == 5
