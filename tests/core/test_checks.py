import math

import numpy as np
import pytest

from vebias.core import checks


@pytest.mark.parametrize("value", [math.nan, math.inf, "0.5", None, True, [0.5], -0.1, 10**400])
def test_what_is_not_a_fraction_is_refused_by_name(value):
    with pytest.raises(ValueError, match="risk must be a number at least 0 and at most 1; got"):
        checks.probability("risk", value)


def test_numpy_scalars_become_python_numbers():
    values = (
        checks.whole("n", np.int32(3)),
        checks.whole("n", 3.0),
        checks.number("x", np.float32(2)),
    )
    assert [(type(value), value) for value in values] == [(int, 3), (int, 3), (float, 2)]


def test_open_limits():
    assert checks.probability("p", 1) == 1
    with pytest.raises(ValueError, match="above 0 and below 1"):
        checks.level(1)


def test_a_suggestion_is_made_only_when_something_is_near():
    assert "'n_control'" in checks.suggestion("N_Contrl", ["n_control", "n_vaccine"])
    assert checks.suggestion("zzz", ["n_control"]) == ""
