"""Keeps a crash's traceback. Ray takes Python's handler away, and does not give it back."""

import faulthandler
import os

import pytest

_STDERR = pytest.StashKey[int]()


def pytest_configure(config):
    config.stash[_STDERR] = os.dup(2)  # as it is before any test's output is captured


def pytest_runtest_setup(item):
    faulthandler.disable()
    faulthandler.enable(item.config.stash[_STDERR])
