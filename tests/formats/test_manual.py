import re
from pathlib import Path

from lsbench.formats.read import read_instance
from lsbench.formats.schedule_file import read_schedule
from lsbench.shop.check import check

PAGE = Path(__file__).resolve().parents[2] / "docs" / "formats.md"


def test_the_manuals_schedule_is_feasible_for_its_instance(saved):
    instance, schedule = re.findall(r"```json\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    assert check(read_instance(saved(instance)), read_schedule(saved(schedule))) == []
