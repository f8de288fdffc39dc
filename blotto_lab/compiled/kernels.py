"""How numba compiles this package's kernels, and where it keeps them.

A kernel is compiled when a game first needs it. numba's own cache looks only at the kernel's file,
and would keep machine code whose helpers in other files have changed. Ours is keyed on the content
of both packages, less the parts that no kernel imports.
"""

import contextlib
import functools
import hashlib
import shutil
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import caching, event
from numba.extending import register_jitable

import blotto_core

from ..runtime.compilation import COMPILATION

# These parts hold no kernel, and no module that does imports them. A test checks both.
NOT_COMPILED = (
    *("io", "solving", "analysis", "questions", "certificates", "plots", "rl", "cli"),
    *("baselines.py", "__init__.py", "__main__.py"),
)


def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function that Python calls. It releases the GIL, and is cached if it can be."""
    if function is None:
        return functools.partial(kernel, **options)
    compiled = njit(nogil=True, no_cfunc_wrapper=True, **options)(function)
    compiled._cache = _Cache(function)
    return compiled


def helper(function: Any = None, /, *, allocates: bool = False, **options: Any) -> Any:
    """Compile a function that only kernels call. Calling it from Python would crash.

    Unless it `allocates` arrays, it counts no references, which in a tight loop would take most of
    the time. It compiles much faster without that and without a wrapper for Python.
    """
    options = {"forceinline": False, "fastmath": False, **options}
    compile_it = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=allocates, **options)
    return compile_it if function is None else compile_it(function)


inlined: Callable[[Any], Any] = helper(forceinline=True)


def adopt(function: Any, forceinline: bool = True) -> Any:
    """Let kernels call a plain Python function, which is then compiled as a `helper` is."""
    options = {"forceinline": forceinline, "fastmath": False, "_nrt": False}
    return register_jitable(no_cfunc_wrapper=True, **options)(function)


class _Listener(event.Listener):
    def on_start(self, _: Any) -> None:
        COMPILATION.begin_compiling()

    def on_end(self, _: Any) -> None:
        COMPILATION.__exit__()


event.register("numba:compile", _Listener())


def _fingerprint() -> str:
    digest = hashlib.sha256()
    for package in (Path(blotto_core.__file__).parent, Path(__file__).parent.parent):
        for path in sorted(package.rglob("*.py")):
            if path.relative_to(package).parts[0] not in NOT_COMPILED:
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


_FOLDER = f"kernels-{_fingerprint()}"  # at import, so that it describes the code that runs


class _ByContent:
    """Gives one of numba's cache locators a folder for this content of the package."""

    def get_cache_path(self) -> str:
        return str(Path(super().get_cache_path()) / _FOLDER)  # type: ignore[misc]

    def get_source_stamp(self) -> str:
        return _FOLDER


class _Locators(caching.CompileResultCacheImpl):
    """In order: NUMBA_CACHE_DIR, the package's `__pycache__` folders, and the user's cache."""

    _locator_classes = tuple(
        type(place.__name__, (_ByContent, place), {})
        for place in caching.CompileResultCacheImpl._locator_classes[:3]
    )


class _Files(caching.FunctionCache):
    _impl_class = _Locators


class _Cache(caching.NullCache):
    """A cache that only ever costs time: one that cannot be read or written is done without."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        with COMPILATION, contextlib.suppress(Exception):  # no folder, or a damaged file
            return _Files(self._function).load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            with COMPILATION:
                self._save(_Files(self._function), signature, compiled)
        except (RuntimeError, OSError):  # no folder, or no room
            _warn_uncached()

    @staticmethod
    def _save(files: _Files, signature: Any, compiled: Any) -> None:
        try:
            files.save_overload(signature, compiled)
        except Exception:  # a damaged index
            files.flush()
            files.save_overload(signature, compiled)
        for folder in Path(files.cache_path).parent.glob("kernels-*"):
            if folder.name != _FOLDER:
                shutil.rmtree(folder, ignore_errors=True)


@functools.cache
def _warn_uncached() -> None:
    warnings.warn(
        "compiled kernels cannot be stored, so every run compiles them again: set NUMBA_CACHE_DIR "
        "to a folder that can be written",
        stacklevel=2,
    )
