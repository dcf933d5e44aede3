"""Properties of the model, and values worked out another way."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vebias import windows

CASE_RULES = ["miscategorise", "exclude", "exclude-both"]
PLACEBO = {"risk_unvaccinated": 0.01, "risk_in_window": 0.01, "risk_after_window": 0.01}
RISK = st.floats(1e-6, 1)


@st.composite
def campaigns(draw, placebo=False):
    doses = draw(st.lists(st.just(0.0) | st.floats(0.1, 1e6), min_size=1, max_size=20))
    risk = RISK | st.lists(RISK, min_size=len(doses), max_size=len(doses))
    shared = draw(risk)
    return {
        "doses": doses,
        "population": sum(doses) + draw(st.floats(1, 1e6)),
        "window": draw(st.integers(0, len(doses))),
        "booster_interval": draw(st.none() | st.integers(1, 25)),
        **{name: shared if placebo else draw(risk) for name in PLACEBO},
    }


def true_cases(table):
    return table.filter(like="true_cases_").sum(axis=1)


@given(campaigns(), st.sampled_from(windows.DENOMINATORS))
def test_conserving_miscategorisation_loses_no_case(campaign, denominators):
    table = windows.simulate(**campaign, denominators=denominators)
    np.testing.assert_allclose(table.cases_vaccinated + table.cases_unvaccinated, true_cases(table))
    np.testing.assert_allclose(table.filter(like="people_").sum(axis=1), campaign["population"])
    assert (table.cases_uncounted == 0).all()


@given(campaigns(), st.sampled_from(windows.RULES), st.sampled_from(windows.ACCOUNTINGS))
def test_every_case_is_counted_or_shown_as_uncounted(campaign, rule, accounting):
    table = windows.simulate(**campaign, rule=rule, accounting=accounting)
    np.testing.assert_allclose(table.filter(regex="^cases_").sum(axis=1), true_cases(table))


@given(
    campaigns(placebo=True), st.sampled_from(windows.RULES), st.sampled_from(windows.ACCOUNTINGS)
)
def test_a_placebo_under_person_time_gives_zero(campaign, rule, accounting):
    table = windows.simulate(
        **campaign, rule=rule, denominators="person-time", accounting=accounting
    )
    compared = table.people_after_window > 0
    assert table.reported_ve.notna().equals(compared)
    np.testing.assert_allclose(table.reported_ve[compared], 0, atol=1e-12)
    np.testing.assert_allclose(table.stratified_ve[compared.cummax()], 0, atol=1e-12)


@given(campaigns(placebo=True))
def test_a_placebo_excluded_in_both_arms_gives_zero(campaign):
    table = windows.simulate(**campaign, rule="exclude-both")
    truth = np.where(table.people_after_window > 0, 0, np.nan)
    np.testing.assert_allclose(table.reported_ve, truth, atol=1e-12)


@given(campaigns(), st.sampled_from(CASE_RULES), st.sampled_from(windows.DENOMINATORS))
def test_a_window_of_zero_gives_the_true_ve(campaign, rule, denominators):
    table = windows.simulate(**campaign | {"window": 0}, rule=rule, denominators=denominators)
    truth = 1 - np.divide(campaign["risk_after_window"], campaign["risk_unvaccinated"])
    truth = np.where(np.cumsum(campaign["doses"]) > 0, truth, np.nan)
    for column in ("reported_ve", "true_ve", "true_ve_after_window"):
        np.testing.assert_allclose(table[column], truth, atol=1e-12)


@given(campaigns())
def test_person_time_gives_the_true_ve_after_the_window(campaign):
    table = windows.simulate(**campaign, rule="person-time")
    np.testing.assert_allclose(table.reported_ve, table.true_ve_after_window, atol=1e-12)


@given(campaigns())
def test_the_mismatch_has_a_closed_form(campaign):
    moved = windows.simulate(**campaign).query("people_after_window > 0")
    dropped = windows.simulate(**campaign, rule="exclude").loc[moved.index]
    diluted = moved.people_in_window / (moved.people_in_window + moved.people_after_window)
    added = moved.true_cases_in_window / moved.true_cases_unvaccinated
    ratio = (1 - moved.true_ve_after_window) * (1 - diluted)
    np.testing.assert_allclose(1 - dropped.reported_ve, ratio, rtol=1e-6, atol=1e-12)
    np.testing.assert_allclose(1 - moved.reported_ve, ratio / (1 + added), rtol=1e-6, atol=1e-12)


@given(campaigns(), st.sampled_from(CASE_RULES), st.sampled_from(windows.DENOMINATORS))
def test_a_week_has_a_finite_ve_or_a_reason(campaign, rule, denominators):
    table = windows.simulate(**campaign, rule=rule, denominators=denominators)
    assert table.reported_ve.isna().equals(table.undefined_reason != "")
    assert not np.isinf(table.select_dtypes("number").to_numpy()).any()
    assert not (table.filter(regex="people|cases|denominator|rate") < 0).any(axis=None)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"doses": [0, 0]}, "nobody is counted as vaccinated"),
        ({"rule": "person-time", "window": 2}, "nobody is counted as vaccinated"),
        ({"doses": [50, 50]}, "nobody is counted as unvaccinated"),
        ({"doses": [0.1] * 10, "population": 1}, "nobody is counted as unvaccinated"),
        ({"doses": [0.1] * 3, "population": 0.3}, "nobody is counted as unvaccinated"),
        ({"risk_unvaccinated": 0, "rule": "exclude"}, "no unvaccinated case is counted"),
        ({"rule": "exclude-both", "window": 2}, "no unvaccinated case is counted"),
        (
            {"denominators": "adjusted", "risk_in_window": 0.9, "window": 2},
            "the adjustment has removed more cases than the group has people",
        ),
    ],
)
def test_an_undefined_week_says_why(change, reason):
    base = {"doses": [50, 0], "population": 100, "window": 1, **PLACEBO}
    last = windows.simulate(**base | change).iloc[-1]
    assert np.isnan(last.reported_ve)
    assert last.undefined_reason == reason


def test_the_accountings_differ_by_the_windows_earlier_weeks():
    setting = {"population": 1000, "window": 2, **PLACEBO}
    sheet = windows.simulate([100, 300, 0, 0], **setting, accounting="spreadsheet")
    text = windows.simulate([100, 300, 0, 0], **setting)
    assert sheet.cases_unvaccinated.tolist() == pytest.approx([10, 9, 6, 6])
    assert sheet.cases_uncounted.tolist() == pytest.approx([0, 1, 3, 0])
    assert text.cases_unvaccinated.tolist() == pytest.approx([10, 10, 9, 6])


def test_a_booster_restarts_the_spreadsheets_first_week():
    table = windows.simulate(
        [100], weeks=6, population=200, window=2, booster_interval=3, accounting="spreadsheet",
        **PLACEBO,
    )  # fmt: skip
    assert table.cases_unvaccinated.tolist() == pytest.approx([2, 1, 1, 2, 1, 1])
    assert table.cases_uncounted.tolist() == pytest.approx([0, 1, 0, 0, 1, 0])


def test_true_ve_includes_the_window():
    table = windows.simulate(
        [100, 100, 0],
        population=1000,
        window=1,
        risk_unvaccinated=0.01,
        risk_in_window=0.02,
        risk_after_window=0.005,
    )
    assert table.true_ve.tolist() == pytest.approx([1 - 2 / 1, 1 - 2.5 / 2, 1 - 1 / 2])
    assert table.true_cumulative_ve.tolist() == pytest.approx([-1, 1 - 4.5 / 3, 1 - 5.5 / 5])


@pytest.mark.slow
def test_pooled_estimates_agree_with_poisson_regression():
    import statsmodels.formula.api as smf
    from statsmodels.api import families

    wave = windows.epidemic_curve(8, peak_week=2, peak_ratio=6, peak_width=1.5)
    table = windows.simulate(
        [100, 300, 200, 100],
        weeks=8,
        population=1000,
        window=1,
        risk_unvaccinated=0.02 * wave,
        risk_in_window=0.05 * wave,
        risk_after_window=0.008 * wave,
        rule="person-time",
    )
    long = pd.concat(
        pd.DataFrame(
            {
                "week": table.week,
                "dosed": int(group == "vaccinated"),
                "cases": table[f"cases_{group}"],
                "time": table[f"denominator_{group}"],
            }
        )
        for group in ("vaccinated", "unvaccinated")
    ).query("time > 0")

    def fitted(formula):
        model = smf.glm(formula, long, family=families.Poisson(), exposure=long.time.to_numpy())
        return 1 - np.exp(model.fit(method="newton").params["dosed"])

    assert table.cumulative_ve.iloc[-1] == pytest.approx(fitted("cases ~ dosed"))
    assert table.stratified_ve.iloc[-1] == pytest.approx(fitted("cases ~ dosed + C(week)"))
    assert table.cumulative_ve.iloc[-1] > table.stratified_ve.iloc[-1] + 0.1


def test_the_stratified_estimate_has_mantel_haenszel_weights():
    last = windows.simulate([200, 200], population=1000, window=1, rule="exclude", **PLACEBO)
    # Cases and people, vaccinated then unvaccinated: 0/200 and 8/800, then 2/400 and 6/600.
    ratio = (0 * 0.8 + 2 * 0.6) / (8 * 0.2 + 6 * 0.4)
    assert last.stratified_ve.iloc[-1] == pytest.approx(1 - ratio)


def test_compare_rules_gives_the_last_week_of_each_pairing():
    setting = {"population": 900, "window": 2, "booster_interval": 4, "weeks": 9, **PLACEBO}
    grid = windows.compare_rules([100, 300], **setting, accounting="spreadsheet")
    assert len(grid.drop_duplicates(["rule", "denominators"])) == 9
    for row in grid.itertuples():
        last = windows.simulate(
            [100, 300],
            **setting,
            rule=row.rule,
            denominators=row.denominators,
            accounting="spreadsheet",
        ).iloc[-1]
        assert row[3:] == tuple(last[grid.columns[2:]])


def test_the_epidemic_curve_is_a_normal_density_on_a_baseline():
    bell = stats.norm(7.5, 3).pdf
    curve = windows.epidemic_curve(20, peak_week=7.5, peak_ratio=5, peak_width=3)
    np.testing.assert_allclose(curve, 1 + 4 * bell(np.arange(1, 21)) / bell(7.5))
