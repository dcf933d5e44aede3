import numpy as np
import pytest
from scipy import stats

from vebias.estimators.misclassification import check_accuracy, corrected_ratio


def correct(x1, n1, x0, n0, odds, sensitivity, specificity):
    counts = np.broadcast_arrays(*np.atleast_1d(x1, n1, x0, n0))
    return corrected_ratio(
        *counts, odds=odds, sensitivity=sensitivity, specificity=specificity, level=0.95
    )


@pytest.mark.parametrize(("odds", "truth"), [(False, 0.25), (True, 1 / 6)])
def test_expected_counts_give_back_the_truth(odds, truth):
    # Risks of 0.1 and 0.4, through a test that finds 80% and wrongly flags 5%.
    found = correct(80 + 45, 1000, 320 + 30, 1000, odds, 0.8, 0.95)
    assert found.ratio == pytest.approx(truth)
    assert not found.clipped


def test_large_samples_match_the_delta_method():
    found = correct(125_000, 10**6, 350_000, 10**6, False, 0.8, 0.95)
    error = np.sqrt(sum(p * (1 - p) / 10**6 / (p - 0.05) ** 2 for p in (0.125, 0.35)))
    assert np.log(found.high / found.low) == pytest.approx(2 * 1.959964 * error, rel=1e-3)


@pytest.mark.parametrize("odds", [False, True])
@pytest.mark.parametrize("size", [50, 300])
@pytest.mark.parametrize(("risk1", "risk0"), [(0.01, 0.2), (0.1, 0.4), (0.3, 0.3), (0.6, 0.9)])
@pytest.mark.parametrize(("sensitivity", "specificity"), [(0.8, 0.95), (0.95, 0.99), (0.7, 1)])
def test_coverage_summed_over_every_table(odds, size, risk1, risk0, sensitivity, specificity):
    counts = np.arange(size + 1)
    x1, x0 = (grid.ravel() for grid in np.meshgrid(counts, counts, indexing="ij"))
    chances = [
        stats.binom.pmf(counts, size, risk * sensitivity + (1 - risk) * (1 - specificity))
        for risk in (risk1, risk0)
    ]
    found = correct(x1, size, x0, size, odds, sensitivity, specificity)
    truth = risk1 / risk0 * ((1 - risk0) / (1 - risk1) if odds else 1)
    covered = np.outer(*chances).ravel()[(found.low <= truth) & (truth <= found.high)].sum()
    assert 0.92 < covered < 0.99
    assert not np.isnan([found.low, found.high])[:, ~found.contradicted].any()
    assert not ((found.ratio < found.low) | (found.ratio > found.high)).any()


def test_too_few_positives_are_flagged():
    found = correct([8, 0], 1000, 200, 1000, False, 1, 0.99)
    assert found.clipped.tolist() == [True, True]
    assert found.contradicted.tolist() == [False, True]
    assert found.ratio[0] == 0 < found.high[0]
    assert np.isnan(found.ratio[1])


def test_a_useless_test_is_refused():
    with pytest.raises(ValueError, match="no better than chance"):
        check_accuracy(0.5, 0.5)
