import math

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from vebias.estimators import odds_ratio

CELLS = ("cases_vaccinated", "controls_vaccinated", "cases_unvaccinated", "controls_unvaccinated")


def fit(*cells):
    return odds_ratio(**dict(zip(CELLS, cells, strict=True)))


@given(st.tuples(*[st.integers(1, 300)] * 4))
def test_it_equals_logistic_regression_on_the_rows(cells):
    case, vaccinated = np.repeat([1, 0, 1, 0], cells), np.repeat([1, 1, 0, 0], cells)
    slope = sm.Logit(case, sm.add_constant(vaccinated)).fit(disp=0).params[1]
    assert fit(*cells).finite
    assert fit(*cells).estimate == pytest.approx(np.exp(slope), rel=1e-7)


@pytest.mark.parametrize(
    ("cells", "limit", "reason"),
    [
        ((0, 5, 5, 5), 0, "falls to 0"),
        ((5, 5, 5, 0), 0, "falls to 0"),
        ((5, 5, 0, 5), math.inf, "grows"),
        ((0, 5, 0, 5), math.nan, "no comparison"),
        ((0, 0, 5, 5), math.nan, "no comparison"),
    ],
)
def test_an_empty_cell_is_explained(cells, limit, reason):
    np.testing.assert_equal(fit(*cells).estimate, limit)
    assert not fit(*cells).finite
    assert reason in fit(*cells).reason


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "3", None])
def test_a_bad_cell_is_named(bad):
    with pytest.raises(ValueError, match="cases_unvaccinated"):
        fit(1, 1, bad, 1)
