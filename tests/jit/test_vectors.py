"""The vector primitives give numpy's results, in machine code that suits the processor."""

import os
import platform
import subprocess
import sys

import numba
import numpy as np
import pytest

from lsbench.jit.vectors import LANES, look_up_pairs, store
from tests.support.rays import ROOT

_CHOOSING = """
import numba
from lsbench.jit.vectors import load, store, where

@numba.njit("void(float32[:, ::1])")
def keep_the_lesser(rows):
    store(rows, 0, where(load(rows, 1) < load(rows, 2), load(rows, 1), load(rows, 0)))

print(*keep_the_lesser.inspect_asm().values())
"""


def test_each_lane_gets_the_pair_at_its_own_place():
    @numba.njit
    def look_up(table, places, columns):
        first, second = look_up_pairs(table, places, 1)
        store(columns, 0, first)
        store(columns, 1, second)

    rng = np.random.default_rng(1)
    table = rng.random((2 * LANES, 2), np.float32)
    places = rng.permutation(len(table)).astype(np.uint32).reshape(2, LANES)
    columns = np.zeros((2, LANES), np.float32)
    look_up(table, places, columns)
    assert (table[places[1]] == columns.T).all()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 machine code")
def test_a_choice_is_stored_without_a_mask_on_amd():
    processor = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": "+avx2"}
    code = subprocess.check_output(
        [sys.executable, "-c", _CHOOSING], env=os.environ | processor, cwd=ROOT, text=True
    )
    assert "blendv" in code
    assert "maskmov" not in code
