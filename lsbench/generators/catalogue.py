"""The generators in `conf/generator`, and the one place where a name is resolved."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from lsbench.errors import unexpected, unknown
from lsbench.formats.fields import as_object, as_text, check_format, fields_of
from lsbench.formats.text import errors_in
from lsbench.formats.yaml_file import read_yaml
from lsbench.resources import CONF

FORMAT = "lsbench-generator/1"

_SIZE = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Generator:
    """A recipe with its settings. A name may hold settings, as "two-stage-{jobs}" does.

    Generators of one `family` draw the same numbers from a seed. Each is alone by default.
    """

    name: str
    recipe: str
    summary: str
    settings: Mapping[str, Any]
    family: str | None = None

    @property
    def title(self) -> str:
        return _SIZE.sub(lambda size: size[1].upper(), self.name)

    @property
    def description(self) -> str:
        return _SIZE.sub(lambda size: _in_words(self.settings, size[1]), self.summary)


def _in_words(settings: Mapping[str, Any], key: str) -> str:
    value = settings.get(key, key.upper())
    return " to ".join(map(str, value)) if isinstance(value, list) else str(value)


def descriptions(config_dir: Path | None = None) -> dict[str, str]:
    """A line for each generator. A word in capitals, in a name, stands for any number."""
    return {generator.title: generator.description for generator in _all(config_dir)}


def resolve(name: str, config_dir: Path | None = None) -> Generator:
    for generator in _all(config_dir):
        if found := re.fullmatch(_pattern(generator.name), name.lower()):
            sizes = {key: int(value) for key, value in found.groupdict().items()}
            return replace(generator, name=name.lower(), settings={**generator.settings, **sizes})
    # Patterns first, as the message lists only so many.
    raise unknown("generator", name, sorted(descriptions(config_dir), key=str.islower))


def _pattern(name: str) -> str:
    return "".join(
        f"(?P<{part}>0|[1-9][0-9]{{0,17}})" if index % 2 else re.escape(part.lower())
        for index, part in enumerate(_SIZE.split(name))
    )


def _all(config_dir: Path | None) -> list[Generator]:
    """A shipped name always gives the same instance, so the user's own cannot take its place."""
    own = _in_folder(config_dir) if config_dir else []
    for name in sorted({each.name.lower() for each in own} & {each.name for each in _shipped()}):
        raise unexpected(f"{config_dir}, generator", name, "a name that lsbench does not ship")
    return [*_shipped(), *own]


@cache
def _shipped() -> list[Generator]:
    return _in_folder(CONF)


def _in_folder(folder: Path) -> list[Generator]:
    files = sorted((folder / "generator").glob("*.yaml"))
    return [generator for file in files for generator in read_generators(file)]


def read_generators(path: Path) -> list[Generator]:
    data = read_yaml(path)
    with errors_in(path):
        check_format(data, FORMAT)
        top = fields_of("top level", data, ["format", "recipe", "names"], ["summary", "settings"])
        recipe, summary = as_text("recipe", top["recipe"]), top.get("summary", "")
        shared = as_object("settings", top.get("settings", {}))
        generators = []
        for name, entry in as_object("names", top["names"]).items():
            settings = shared | as_object(f"names, {name}", entry or {})
            family = settings.pop("family", None)
            generators.append(Generator(str(name), recipe, str(summary), settings, family))
        return generators
