import subprocess
import sys

import numpy as np
import pytest

from tests.random_models import changed, example_3

OFF = np.zeros((2, 2))


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"start": [1, -1]}, "start, row 1"),
        ({"start": [[1, 0]]}, "start has shape"),
        ({"start": ["a", "b"]}, "start is not an array of numbers"),
        ({"value": [[0, 0], [np.nan, 1]]}, "value, row 1, keyword 0"),
        ({"cost": [[0, 0], [1, np.inf]]}, "cost, row 1, keyword 1"),
        ({"cost": [[0, 0]]}, r"cost has shape \(1, 2\)"),
        ({"transitions": []}, "transitions is empty"),
        ({"transitions": [OFF, np.zeros((3, 3))]}, r"transitions\[1\] has shape"),
        ({"transitions": [OFF, [[0, 0], [-0.1, 0]]]}, r"transitions\[1\], row 1: -0.1"),
        ({"transitions": [[[0.6, 0.5], [0, 0]], OFF]}, r"transitions\[0\], row 0: sums to 1.1"),
        ({"transitions": [[[0, 1], [0, 0]], [[0, 0], [1, 0]]]}, "row 0: some policy never lets"),
    ],
)
def test_bad_arrays_are_named(arrays, message):
    with pytest.raises(ValueError, match=message):
        changed(example_3(), **arrays)


def test_a_certain_step_is_fine_if_the_journey_ends_later():
    assert changed(example_3(), transitions=[OFF, [[0, 1], [0.5, 0]]]).n_keywords == 2


def test_a_small_model_loads_nothing_heavy():
    program = (
        "import sys; from adcarry.tasks.solver import Model, solve;"
        "solve(Model([1], [[[0]], [[0.5]]], [[0], [1]], [[0], [1]]), 1);"
        "print({'prefect', 'duckdb', 'pandas', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
