"""What the model accepts, and what it says when it refuses."""

import numpy as np
import pandas as pd
import pytest

from vebias import windows

BASE = {
    "doses": [10, 20, 0],
    "population": 100,
    "window": 1,
    "risk_unvaccinated": 0.01,
    "risk_in_window": 0.01,
    "risk_after_window": 0.01,
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"doses": [60, 41, 5]}, "more doses than people.*106.*100 in week 2"),
        ({"doses": [1e12, 1], "population": 1e12}, "more doses than people"),
        ({"doses": [10, -1, 0]}, "doses in week 2 must be a number at least 0.*got -1"),
        ({"doses": np.array([10, np.nan])}, "doses in week 2.*nan"),
        ({"doses": [10, np.inf]}, "doses in week 2.*inf"),
        ({"doses": [10, 10**400]}, "doses in week 2"),
        ({"doses": [10, "20"]}, "doses in week 2.*'20'"),
        ({"doses": [10, None]}, "doses in week 2.*None"),
        ({"doses": [10, True]}, "doses in week 2.*True"),
        ({"doses": pd.Series([10, None], dtype="Int64")}, "doses in week 2"),
        ({"doses": []}, "doses must be a list"),
        ({"doses": 10}, "doses must be a list"),
        ({"doses": "10, 20"}, "doses must be a list"),
        ({"doses": [[1, 2], [3, 4]]}, "doses must be a list"),
        ({"doses": np.zeros(windows.MAX_WEEKS + 1)}, "the limit is 100,000"),
        ({"population": -5}, "population must be a number above 0"),
        ({"window": 14}, "window is longer than the study.*at most 3.*not days"),
        ({"window": -1}, "window must be a whole number"),
        ({"window": 1.5}, "window must be a whole number"),
        ({"weeks": 2}, "weeks must be at least the 3"),
        ({"booster_interval": 0}, "booster_interval must be a whole number from 1"),
        ({"risk_in_window": -0.01}, "risk_in_window must be a number at least 0"),
        ({"risk_in_window": None}, "risk_in_window must be a number"),
        ({"risk_unvaccinated": 5}, r"for 5%, write 0\.05"),
        ({"risk_after_window": [0.1, 1.2, 0.1]}, "risk_after_window in week 2"),
        ({"risk_after_window": [0.1, 0.1]}, "one for each of the 3 weeks; got 2"),
        ({"rule": "miscategorize"}, "did you mean 'miscategorise'"),
        ({"accounting": "excel"}, "accounting must be one of"),
        ({"denominators": "people"}, "denominators must be one of"),
        ({"rule": "person-time", "denominators": "adjusted"}, "sets its own denominators"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        windows.simulate(**BASE | change)


@pytest.mark.parametrize(
    "doses",
    [
        (10, 20, 0),
        np.array([10, 20, 0], dtype=np.uint8),
        np.array([10, 20, 0], dtype=np.float16),
        np.array([0.0, 20.0, 10.0])[::-1],
        [np.int64(10), np.float32(20), 0],
        pd.Series([10, 20, 0], index=[7, 3, 5], dtype="Int64"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_any_sequence_of_numbers_serves_as_doses(doses):
    pd.testing.assert_frame_equal(
        windows.simulate(**BASE | {"doses": doses}), windows.simulate(**BASE)
    )


def test_weeks_continues_the_study_without_doses():
    pd.testing.assert_frame_equal(
        windows.simulate(**BASE | {"doses": [10, 20], "weeks": 3}), windows.simulate(**BASE)
    )


def test_the_longest_study_keeps_its_people():
    doses = np.full(windows.MAX_WEEKS, 0.1)
    last = windows.simulate(**BASE | {"doses": doses, "population": 10_000}, booster_interval=4)
    assert last.people_unvaccinated.iloc[-1] == 0
    assert last.people_in_window.iloc[-1] == pytest.approx(2500)


@pytest.mark.parametrize("name", ["weeks", "peak_ratio", "peak_width"])
def test_the_epidemic_curve_refuses_a_negative_value(name):
    with pytest.raises(ValueError, match=name):
        windows.epidemic_curve(
            **{"weeks": 5, "peak_week": 2, "peak_ratio": 3, "peak_width": 1} | {name: -1}
        )
