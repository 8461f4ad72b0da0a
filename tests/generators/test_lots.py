import pytest

from lsbench.errors import InputError
from lsbench.generators.lots import split_into_lots
from lsbench.shop.instance import Instance, Job, Machine, Operation
from tests.support.shops import example

CLASSIC = Instance("c", [Machine("A")], [Job("J", [Operation({"A": 50}), Operation({"A": 8}, 3)])])


def test_a_classic_job_becomes_a_lot_with_the_same_work():
    split = split_into_lots(CLASSIC, 4, 2)
    assert split.jobs == [Job("J", [Operation({"A": 12.5}), Operation({"A": 2}, 3)], 4, 2)]
    assert split.name == "c-lot4-s2"


def test_a_lot_has_100_units_by_default():
    [job] = split_into_lots(CLASSIC, max_sublots=3).jobs
    assert (job.size, job.max_sublots, job.operations[0].times) == (100, 3, {"A": 0.5})


def test_lots_are_kept():
    shop = example("fjsp-case1")
    split = split_into_lots(shop, max_sublots=7)
    assert [(job.size, job.max_sublots) for job in split.jobs] == [(540, 7), (580, 7), (490, 7)]
    assert [job.operations for job in split.jobs] == [job.operations for job in shop.jobs]
    assert split.setups == shop.setups


@pytest.mark.parametrize(
    ("size", "sublots", "message"),
    [(0, 1, "lot size: got 0"), (2, 3, "a unit for each"), (None, 10**8, "too many sublots")],
)
def test_bad_splits_are_refused(size, sublots, message):
    with pytest.raises(InputError, match=message):
        split_into_lots(CLASSIC, size, sublots)


def test_given_sublots_cannot_be_split_again():
    with pytest.raises(InputError, match="sublots are given"):
        split_into_lots(example("flow-line-6x2"), max_sublots=2)
