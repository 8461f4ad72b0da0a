import numpy as np
import pytest

from lsbench.decoders.kernel import kernel
from lsbench.decoders.lottery import count_winners, draw_winner, new_lottery
from lsbench.decoders.stream import new_stream

count, draw = kernel(count_winners.py_func), kernel(draw_winner.py_func)


def winners(stream, lottery):
    return [draw(stream, lottery, turn)[0] for turn in range(count(stream, lottery))]


def test_items_win_independently_and_at_most_once():
    stream, lottery = new_stream(np.random.default_rng(0)), new_lottery([3, 5, 8], 0.3)
    draws = [winners(stream, lottery) for _ in range(40_000)]
    assert all(len(set(won)) == len(won) for won in draws)
    for items, chance in [({3}, 0.3), ({5}, 0.3), ({8}, 0.3), ({3, 8}, 0.09), ({3, 5, 8}, 0.027)]:
        assert np.mean([items <= set(won) for won in draws]) == pytest.approx(chance, abs=0.008)


@pytest.mark.parametrize(
    ("items", "chance", "least", "most"),
    [(0, 0.5, 0, 0), (0, 1, 0, 0), (9, 0, 0, 0), (9, 1, 9, 9), (100_000, 0.5, 49_000, 51_000)],
)
def test_extremes(items, chance, least, most):
    stream = new_stream(np.random.default_rng(0))
    assert least <= count(stream, new_lottery(range(items), chance)) <= most
