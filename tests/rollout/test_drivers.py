import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from vebias import rollout
from vebias.rollout.drivers import DRIVERS
from vebias.rollout.grid import PAPER_LEVELS

DESIGNS = ["cox_true", "tnd_first"]


@pytest.fixture(scope="module")
def grid():
    rng = np.random.default_rng(0)
    sets = pd.DataFrame({name: rng.choice(values, 300) for name, values in PAPER_LEVELS.items()})
    for shift, design in enumerate(DESIGNS):
        noise = rng.normal(0, 0.4 * sets["risk_ratio"]) + 0.2 * shift - 0.2 * sets["daily_uptake"]
        sets[design] = (sets["mean_ve"] + noise).mask(rng.random(300) < 0.1)
    return sets


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("name", [*DESIGNS, "pooled"])
def test_slopes_and_intervals_equal_statsmodels_with_hc3(grid, name, absolute):
    rows = grid.melt(list(DRIVERS), DESIGNS if name == "pooled" else [name])
    rows = rows.assign(bias=rows["value"] - rows["mean_ve"]).query("abs(bias) <= 0.6")
    x = (rows[list(DRIVERS)] - 1).abs().join(pd.get_dummies(rows["variable"], dtype=float))
    theirs = sm.OLS(rows["bias"].abs() if absolute else rows["bias"], x).fit(cov_type="HC3")

    ours = rollout.drivers_of_bias(grid, absolute=absolute, pooled=name == "pooled", level=0.9)
    np.testing.assert_allclose(ours.loc[name, "estimate"], theirs.params[:8], atol=1e-10)
    np.testing.assert_allclose(ours.loc[name][["lower", "upper"]], theirs.conf_int(0.1)[:8])
    assert set(ours.loc[name, "rows"]) == {len(rows)}


def test_a_fixed_driver_is_left_out_and_too_few_rows_give_nan(grid):
    assert "days" not in rollout.drivers_of_bias(grid.assign(days=40)).loc["cox_true"].index
    assert rollout.drivers_of_bias(grid[:5])["estimate"].isna().all()
    with pytest.raises(ValueError, match="grid must be a table"):
        rollout.drivers_of_bias(grid.drop(columns="days"))


def test_ranks_count_neither_ties_nor_failures():
    sets = pd.DataFrame(
        {"mean_ve": 0.5, "cox_true": [0.5, 0.6, 0.4, 0.1, 0.5], "tnd_first": [1, 0, 0.6, 0.5, None]}
    )
    assert rollout.pairwise_ranks(sets).to_numpy().tolist() == [[0, 2], [1, 0]]
