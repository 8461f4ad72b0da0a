"""Imports run one way, and the code version sees every one of them."""

import ast

from lsbench import fingerprint
from lsbench.resources import PACKAGE

LAYERS = [
    "errors",
    "terminal",
    "resources",
    "fingerprint",
    "shop",
    "formats",
    "generators",
    "decoders",
    "algorithms",
    "plugins",
    "parallel",
    "analysis",
    "report",
    "experiments",
    "tuning",
    "studies",
    "api",
    "cli",
    "__init__",
    "__main__",
]


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


def test_each_folder_imports_only_from_those_before_it():
    upward = []
    for file in PACKAGE.rglob("*.py"):
        own = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        upward += [
            (str(file.relative_to(PACKAGE)), parts[1])
            for parts in imports(file)
            if parts[0] == "lsbench" and LAYERS.index(parts[1]) > LAYERS.index(own)
        ]
    assert upward == []


def test_a_fingerprint_changes_with_a_callee_and_not_with_a_stranger(tmp_path, monkeypatch):
    package = tmp_path / "lsbench"
    package.mkdir()
    monkeypatch.setattr(fingerprint, "PACKAGE", package)
    (package / "caller.py").write_text("from lsbench import (\n    middle,\n)\n")
    (package / "middle.py").write_text("def f():\n    from lsbench.callee import g\n")

    def after_writing(name, text):
        (package / name).write_text(text)
        try:
            return fingerprint.fingerprint("lsbench.caller")
        finally:
            for cached in (fingerprint.fingerprint, fingerprint._source, fingerprint._imports):
                cached.cache_clear()

    first = after_writing("callee.py", "g = 1")
    assert after_writing("stranger.py", "h = 1") == first
    assert after_writing("callee.py", "g = 2") != first
