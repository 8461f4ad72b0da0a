"""YAML files, read as safely as JSON: no tags, no repeated keys, and no more than we can hold."""

import re
from typing import Any

import yaml

from lsbench.errors import InputError, shown
from lsbench.formats.limits import MOST_NESTING, MOST_YAML_BYTES, MOST_YAML_VALUES, check_limit
from lsbench.formats.text import AnyPath, errors_in, read_text


class _Loader(yaml.SafeLoader):
    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in seen:
                raise InputError(
                    f"line {key.start_mark.line + 1}: key {shown(key.value)} is given twice, "
                    "expected it once"
                )
            seen.add(key.value)
        return node


# PyYAML takes 1e-3 for text and 2024-01-31 for a date. Hydra, and people, do the opposite.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9]+(\.[0-9]*)?[eE][-+]?[0-9]+$"), "-+0123456789"
)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def read_yaml(path: AnyPath, encoding: str | None = None) -> Any:
    """A file's one document as plain data, and None if it is empty."""
    text = read_text(path, encoding, MOST_YAML_BYTES)
    with errors_in(path):
        return parse_yaml(text)


def parse_yaml(text: str) -> Any:
    try:
        _check_size(text)
        return yaml.load(text, _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        cause = ", ".join(filter(None, [error.context, error.problem]))
        raise InputError(f"{place}not valid YAML: {cause}") from None
    # PyYAML lets Python's own errors through when a value does not fit its tag, as in `!!int x`.
    except (yaml.YAMLError, ValueError, LookupError, TypeError, OverflowError) as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None


def _check_size(text: str) -> None:
    """Count values and levels with each alias written out, as a few lines can hide billions."""
    anchors: dict[str | None, tuple[int, int]] = {}
    unfinished: list[tuple[str | None, int]] = []  # each open collection's anchor and first value
    heights = [0]
    values = 0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            unfinished.append((event.anchor, values))
            heights.append(0)
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, first), height = unfinished.pop(), heights.pop() + 1
            anchors[anchor] = values - first, height
            heights[-1] = max(heights[-1], height)
        elif isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in unfinished):
                raise InputError(
                    f"alias *{event.anchor} is inside its own anchor, expected it after"
                )
            size, height = anchors.get(event.anchor, (1, 0))
            values += size
            heights[-1] = max(heights[-1], height)
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
        check_limit("levels of nesting", len(unfinished) + heights[-1], MOST_NESTING)
        check_limit("values", values, MOST_YAML_VALUES)
