"""`lsbench list`: what there is to choose from."""

from collections.abc import Mapping
from typing import Annotated

import typer

from lsbench.algorithms.catalogue import SUMMARIES
from lsbench.cli.terminal import printable


def command(
    algorithm: Annotated[
        str | None, typer.Argument(metavar="[ALGORITHM]", help="List its parameters instead.")
    ] = None,
) -> None:
    """List the algorithms, generators and experiments."""
    if algorithm:
        _section(f"Parameters of {algorithm}, with their defaults", _defaults(algorithm))
        return
    from lsbench.experiments.library import Library
    from lsbench.generators.catalogue import descriptions
    from lsbench.resources import CONF

    _section("Algorithms", SUMMARIES)
    print()
    _section("Generators", descriptions())
    print()
    _section("Experiments", Library([CONF]).descriptions("experiment"))


def _defaults(name: str) -> dict[str, str]:
    import msgspec

    from lsbench.algorithms.catalogue import load
    from lsbench.algorithms.parameters import resolve

    algorithm = load(name)
    sets = len(algorithm.parameter_sets)
    defaults = msgspec.to_builtins(resolve(algorithm, {}))
    lines = {key: msgspec.json.encode(v).decode().strip('"') for key, v in defaults.items()}
    return ({"parameter_set": f"1 (of {sets})"} if sets else {}) | lines


def _section(title: str, lines: Mapping[str, str]) -> None:
    print(f"{title}:" if lines else f"{title}: none")
    width = max(map(len, lines), default=0)
    for name, text in lines.items():
        print(printable(f"  {name:<{width}}  {text}".rstrip()))
