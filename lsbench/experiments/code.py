"""An algorithm as the driver hands it to workers, with the version that names its runs."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from lsbench.algorithms import catalogue
from lsbench.algorithms.interface import Algorithm
from lsbench.errors import InputError, unexpected
from lsbench.fingerprint import fingerprint
from lsbench.plugins import is_plugin
from lsbench.plugins.source import Source

# With what it imports, this is all of the framework that can change a run's result.
_FRAMEWORK = "lsbench.parallel.local"
_PLUGINS = "lsbench.plugins.load"


class CodeMismatchError(InputError):
    """A worker's code is not the driver's. That is no run's fault, so it ends the experiment."""


@dataclass(frozen=True)
class Code:
    """`load` is pickled, and must give the same algorithm on any node, or raise."""

    name: str
    version: str
    load: Callable[[], Algorithm] = field(compare=False)
    source: Source | None = field(default=None, compare=False)


def find_code(name: str) -> Code:
    """A built-in algorithm by its name, or a plug-in by its path."""
    if is_plugin(name):
        from lsbench.plugins.load import read_plugin  # built-in algorithms need none of it

        return plugin_code(read_plugin(name))
    if name not in catalogue.SUMMARIES and os.path.isfile(name):
        raise unexpected("algorithm", name, "a .py file, or a .yaml file that describes a program")
    version = versioned(fingerprint(catalogue.module_of(name))[:12])
    return Code(name, version, partial(_load_built_in, name, version))


def plugin_code(source: Source) -> Code:
    version = versioned(source.digest[:12] + fingerprint(_PLUGINS)[:8])
    return Code(source.name, version, partial(_load_plugin, source, version), source)


def versioned(algorithms_hash: str) -> str:
    return f"{algorithms_hash}-{fingerprint(_FRAMEWORK)[:8]}"


def _load_built_in(name: str, version: str) -> Algorithm:
    _require_version(find_code(name), version)
    return catalogue.load(name)


def _load_plugin(source: Source, version: str) -> Algorithm:
    from lsbench.plugins.load import algorithm_of

    _require_version(plugin_code(source), version)
    return algorithm_of(source)


def _require_version(here: Code, version: str) -> None:
    if here.version != version:
        raise CodeMismatchError(
            f"a worker has version {here.version} of {here.name}, and the driver {version}. "
            "Install the same lsbench on every node, and do not edit it during a run"
        )
