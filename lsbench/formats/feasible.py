"""Reading a schedule that is to be built upon, and so must be feasible."""

from lsbench.errors import InputError
from lsbench.formats.schedule_file import read_schedule
from lsbench.formats.text import AnyPath
from lsbench.shop.check import InfeasibleSchedule, require_feasible
from lsbench.shop.instance import Instance
from lsbench.shop.schedule import Schedule


def read_feasible(instance: Instance, path: AnyPath, encoding: str | None = None) -> Schedule:
    schedule = read_schedule(path, encoding)
    try:
        require_feasible(instance, schedule)
    except InfeasibleSchedule as error:
        raise InputError(f"{path}: expected a feasible schedule, got an {error}") from None
    return schedule
