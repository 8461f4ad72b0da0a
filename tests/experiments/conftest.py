import pytest

from lsbench.formats.instance_json import write_instance
from tests.support.toys import one_task, toy_code


@pytest.fixture
def toys(monkeypatch, tmp_path):
    """Overrides for an experiment on two shops of one task, where the toy algorithms have names."""
    for module in ("variants", "repeat"):
        monkeypatch.setattr(f"lsbench.experiments.{module}.find_code", toy_code)
    for name in "ab":
        write_instance(one_task(name), tmp_path / "shops" / f"{name}.json")
    return [
        *("experiment=compare", "algorithms=toy", "replicates=2", "workers=2"),
        *(f"files={tmp_path / 'shops'}", f"output={tmp_path / 'out'}"),
    ]
