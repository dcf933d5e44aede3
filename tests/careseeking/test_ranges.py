import math
import subprocess
import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from tests.careseeking.cases import scenarios
from vebias.careseeking import (
    DESIGNS,
    OUTCOMES,
    Scenario,
    bias_range,
    evaluate,
    evaluate_grid,
    standard_errors,
)

UNEQUAL = Scenario(uptake_frail=0.4, uptake_healthy=0.8)
EVERY_SOURCE = "A,B1,B2,C,D"


def summary(values):
    return [
        np.min(values),
        np.mean(values),
        np.max(values),
        *(f(np.abs(values)) for f in (np.mean, np.max)),
    ]


def numbers(spread):
    return [spread.low, spread.mean, spread.high, spread.mean_absolute, spread.max_absolute]


@settings(max_examples=10)
@given(scenarios())
def test_ranges_equal_a_loop_over_scenarios(scenario):
    each = [
        replace(scenario, vaccine_rr_other=a, healthy_rr_other=b, healthy_rr_flu=b, specificity=c)
        for a, b, c in product([0.5, 1.25, 2], [0.6, 0.7, 0.8], [0.9, 0.95, 1])
    ]
    ranges = {"A": None, "BS": (0.6, 0.8), "specificity": [0.9, 1]}
    found = bias_range(scenario, ranges, points=3, n_tested=70, n_controls=90)
    results = [vars(evaluate(s)) for s in each]
    errors = [vars(standard_errors(s, n_tested=70, n_controls=90)) for s in each]
    assert (found.scenarios, found.impossible) == (27, 0)
    for design, outcome in product(DESIGNS, OUTCOMES):
        column = design.replace("-", "_")
        bias = [result[column] - result[f"true_{outcome}"] for result in results]
        assert numbers(found.bias[design, outcome]) == pytest.approx(summary(bias))
        expected = summary([error[column] for error in errors])
        assert numbers(found.standard_error[design]) == pytest.approx(expected)


def test_a_grid_of_several_chunks_visits_each_scenario_once_on_any_number_of_threads():
    table = evaluate_grid(UNEQUAL, EVERY_SOURCE, points=11, threads=2)
    axes = [np.linspace(0.5, high, 11) for high in (2, 1, 1, 1, 2)]
    expected = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 5)
    np.testing.assert_allclose(table.iloc[:, :5], expected)
    found = bias_range(UNEQUAL, EVERY_SOURCE, points=11, threads=1)
    assert found == bias_range(UNEQUAL, EVERY_SOURCE, points=11, threads=3)
    bias = table["case_control"] - table["true_attended"]
    assert numbers(found.bias["case-control", "attended"]) == pytest.approx(summary(bias))


def test_a_row_of_the_grid_is_that_scenario_evaluated():
    row = evaluate_grid(UNEQUAL, "B2 C", step=0.1, n_cases=50).iloc[7]
    scenario = replace(UNEQUAL, healthy_rr_flu=0.6, vaccine_care_ratio=0.6)
    expected = {name: value for name, value in vars(evaluate(scenario)).items() if name != "reason"}
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    assert row["case_control_se"] == pytest.approx(
        standard_errors(scenario, n_cases=50).case_control
    )


@pytest.mark.parametrize(
    ("sources", "step", "expected"),
    [
        ({"A": (1, 1.3)}, 0.1, [1, 1.1, 1.2, 1.3]),
        ({"A": np.array([1, 2])}, 0.7, [1, 1.5, 2]),
        ({"A": (1, 2)}, 5, [1, 2]),
        ({"A": 1.5}, 0.1, [1.5]),
    ],
)
def test_a_step_is_the_longest_gap_and_both_ends_are_kept(sources, step, expected):
    table = evaluate_grid(UNEQUAL, sources, step=step)
    assert table["vaccine_rr_other"].tolist() == pytest.approx(expected)


def test_no_source_is_the_scenario_alone():
    found = bias_range(UNEQUAL, [])
    assert found.scenarios == 1
    assert found.bias["case-control", "attended"].mean == pytest.approx(1 - 0.4 * 0.7 / 0.76 - 0.6)


def test_impossible_scenarios_are_refused_or_skipped_and_counted():
    keen = Scenario(care_flu=0.8)
    for function in (bias_range, evaluate_grid):
        with pytest.raises(ValueError, match=r"care_flu \(0.8\) \* healthy_care_ratio \(2\)"):
            function(keen, "D")
    assert bias_range(keen, "D", step=0.1, skip_impossible=True).impossible == 8
    kept = evaluate_grid(keen, "D", step=0.1, skip_impossible=True)
    assert kept["healthy_care_ratio"].max() == pytest.approx(1.2)


def test_undefined_estimates_are_counted_and_left_out():
    spread = bias_range(Scenario(), {"A": (0, 1)}, points=3).bias["test-negative", "attended"]
    assert (spread.undefined, spread.mean) == (1, pytest.approx(-0.2))
    nowhere = bias_range(Scenario(risk_other=0), "C").bias["test-negative", "attended"]
    assert all(map(math.isnan, numbers(nowhere)))


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        (["b1"], {}, "did you mean 'B1'"),
        (["B1", "BS"], {}, "B1 and BS both set healthy_rr_other"),
        (["sensitivity"], {}, "no default range"),
        ({"A": (2, 1)}, {}, "from low to high"),
        ({"A": (1, 2, 3)}, {}, "got 3 values"),
        ({"A": (-1, 2)}, {}, "each end of A's range"),
        ({"specificity": (90, 100)}, {}, r"write 0\.9"),
        (None, {}, "sources must be"),
        ("A", {"points": 1}, "points must be"),
        ("A", {"step": 0}, "step must be"),
        ("A", {"points": 3, "step": 0.1}, "not both"),
        (EVERY_SOURCE, {"points": 10**6}, "the limit is 10,000,000,000"),
    ],
)
def test_bad_ranges_are_refused(sources, options, message):
    with pytest.raises(ValueError, match=message):
        bias_range(Scenario(), sources, **options)


def test_a_table_too_large_to_hold_is_refused():
    with pytest.raises(ValueError, match="the limit is 10,000,000;"):
        evaluate_grid(Scenario(), EVERY_SOURCE, points=26)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_memory_does_not_grow_with_the_grid():
    script = f"""
import re
from vebias.careseeking import Scenario, bias_range
for points in (11, 29):
    bias_range(Scenario(), {EVERY_SOURCE!r}, points=points)
    print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    small, large = map(int, output.split())
    assert large - small < 5_000  # kB; one byte a scenario would add 20,000
