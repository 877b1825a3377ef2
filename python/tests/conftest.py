from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def checkout():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def instances(checkout):
    return checkout / "instances"


@pytest.fixture
def cities():
    """Twelve instances of 30 cities."""
    return np.random.default_rng(1).random((12, 30, 2))
