"""A hash of a module together with all of the package that it imports.

It keys the cache of compiled kernels, because numba's own key misses edits to a callee in another
file. It is also an algorithm's code version in a run store.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

from lsbench.resources import PACKAGE

_IMPORT = re.compile(r"^\s*from (lsbench[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def fingerprint(module: str) -> str:
    """Hash `module`, such as "lsbench.algorithms.tabu", and whatever it reaches by imports."""
    reached: set[str] = set()
    waiting = {module}
    while waiting:
        reached |= waiting
        waiting = {name for importer in waiting for name in _imports(importer)} - reached
    digest = hashlib.sha256()
    for name in sorted(reached):
        digest.update(_source(name).encode())
    return digest.hexdigest()[:16]


def _file(module: str) -> Path | None:
    path = PACKAGE.parent.joinpath(*module.split("."))
    return next((p for p in (path.with_suffix(".py"), path / "__init__.py") if p.is_file()), None)


@cache
def _source(module: str) -> str:
    file = _file(module)
    return file.read_text(encoding="utf-8") if file else ""


@cache
def _imports(module: str) -> frozenset[str]:
    found = set()
    for parent, names in _IMPORT.findall(_source(module)):
        for name in re.findall(r"\w+", names):
            found.add(f"{parent}.{name}" if _file(f"{parent}.{name}") else parent)
    return frozenset(found)
