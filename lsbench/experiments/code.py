"""An algorithm as the driver hands it to workers, with the version that names its runs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from lsbench.algorithms import catalogue
from lsbench.algorithms.interface import Algorithm
from lsbench.errors import InputError
from lsbench.fingerprint import fingerprint

# With what it imports, this is all of the framework that can change a run's result.
_FRAMEWORK = "lsbench.parallel.local"


class CodeMismatchError(InputError):
    """A worker's code is not the driver's. That is no run's fault, so it ends the experiment."""


@dataclass(frozen=True)
class Code:
    """`load` is pickled, and must give the same algorithm on any node, or raise."""

    name: str
    version: str
    load: Callable[[], Algorithm] = field(compare=False)


def find_code(name: str) -> Code:
    version = versioned(fingerprint(catalogue.module_of(name)))
    return Code(name, version, partial(_load_built_in, name, version))


def versioned(algorithms_hash: str) -> str:
    return f"{algorithms_hash[:12]}-{fingerprint(_FRAMEWORK)[:8]}"


def _load_built_in(name: str, version: str) -> Algorithm:
    if (here := find_code(name).version) != version:
        raise CodeMismatchError(
            f"a worker has version {here} of {name}, and the driver {version}. "
            "Install the same lsbench on every node, and do not edit it during a run"
        )
    return catalogue.load(name)
