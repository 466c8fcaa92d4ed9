"""How the kernel is compiled, and when its cache is out of date."""

import ast
import hashlib
import logging
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding as llvm
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import _nrt_python  # type: ignore[attr-defined]

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, but infinities stay meaningful: an absent lid is an infinite one.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": _FAST_MATH, "no_cfunc_wrapper": True}
# Parsing only these statements, and not whole files, keeps start-up short.
_IMPORT = re.compile(rb"^(?:from \S+ )?import (?:\([^)]*\)|.*)", re.MULTILINE)
_packages_with_kernels = {"downwind"}


def compiled(function: Function) -> Function:
    """Compile a loop that Python calls, and cache it on disk wherever a folder can be written."""
    loop = _jit(function, nogil=True)
    with suppress(RuntimeError, OSError):
        loop._cache = _Cache(function)
    return cast(Function, loop)


def inlined(function: Function) -> Function:
    """Compile a step of such a loop into its callers. It may make arrays only if it returns one."""
    # Otherwise every array that it is handed would have its references counted, in the innermost loops.
    makes_arrays = "ndarray" in repr(function.__annotations__.get("return"))
    options = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": _StepCompiler}
    return cast(Function, _jit(function, _nrt=makes_arrays, **options))


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    _packages_with_kernels.add(function.__module__.partition(".")[0])
    return numba.njit(**_OPTIONS, **options)(function)


class _StepCode(JITCodeLibrary):
    """Code that is only ever linked into its callers, so that it needs no machine code of its own."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _StepCompiler(Compiler):
    def __init__(self, typing_context: Any, target_context: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing_context, target_context, _StepCode(target_context.codegen(), "step"), *rest)


@cache
def _source(name: str) -> tuple[bytes, set[str]]:
    """Return a module's digest, and the modules that it imports at its top level."""
    module = sys.modules[name]
    file = getattr(module, "__file__", None)
    text, names = Path(file).read_bytes() if file else b"", set()
    for statement in _IMPORT.findall(text):
        with suppress(SyntaxError):  # a line of a docstring
            match ast.parse(statement).body[0]:
                case ast.Import(aliases):
                    names |= {alias.name for alias in aliases}
                case ast.ImportFrom(origin, aliases, level):
                    parent = resolve_name("." * level + (origin or ""), module.__package__)
                    names |= {parent, *(f"{parent}.{alias.name}" for alias in aliases)}
    return hashlib.sha256(text).digest(), names & sys.modules.keys()


def _sources(name: str) -> list[str]:
    """Return a module, and every one from which code or a constant can reach it."""
    found = [name]
    for module in found:
        imported = _source(module)[1].difference(found)
        found += sorted(one for one in imported if one.partition(".")[0] in _packages_with_kernels)
    return found


class _Entries(CompileResultCacheImpl):
    def reduce(self, cres: Any) -> tuple[Any, ...]:
        # An environment with no constants is never read, and loading it would import parts of the compiler.
        *code, environments = super().reduce(cres)
        return *code, tuple(one for one in environments if one.consts)


class _Cache(FunctionCache):
    """Keyed on the text of all a loop's sources, where numba's own looks only at the loop's file."""

    _impl_class = _Entries

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        key = hashlib.sha256(b"".join(_source(name)[0] for name in _sources(function.__module__))).hexdigest()
        self._loop = re.sub(r"-\d+\.py", ".py", self._impl.filename_base)
        # The key is in the files' names, or a save that was cut short would leave a new index on old code.
        self._stem = f"{self._loop}-{key[:16]}"
        self._cache_file = IndexDataCacheFile(self.cache_path, self._stem, key)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba's own would first import the whole compiler, which machine code does not need.
        _link_runtime()
        with self._guard_against_spurious_io_errors():
            if loaded := self._load_overload(sig, target_context):
                return loaded
        _explain_the_pause()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # On a full disk the loop is compiled again next time.
            super().save_overload(sig, data)
            for file in Path(self.cache_path).glob(f"{self._loop}-*.nb[ic]"):
                if not file.name.startswith(self._stem):
                    file.unlink()


@cache
def _link_runtime() -> None:
    """Tell LLVM where numba's functions for allocating arrays are."""
    for name, address in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


@cache
def _explain_the_pause() -> None:
    logging.getLogger("downwind").warning("Compiling the kernel. This is done once, in under a minute.")
