"""Settings that the tests share."""

from hypothesis import strategies as st

from vebias.rollout import Setting
from vebias.rollout.setting import FIELDS

# Every friction at once; a rollout that never ends; a brief, intense outbreak; rare testing.
VARIED = [
    Setting(daily_uptake=0.15, daily_testing=0.5, testing_ratio=1.5, risk_ratio=0.75, days=30),
    Setting(vax_willing=0.9, daily_uptake=0.04, testing_ratio=0.5, risk_ratio=2, mean_ve=0.5),
    Setting(days=6, attack_rate=0.3, risk_ratio=2, daily_uptake=0.6, test_willing=1, mean_ve=0.4),
    Setting(days=12, attack_rate=0.15, daily_testing=0.15, daily_uptake=0.2, testing_ratio=1.3),
]

_positive = st.one_of(st.floats(1e-9, 1), st.just(1.0), st.just(0.5))
_chance = st.one_of(st.just(0.0), _positive)


@st.composite
def settings(draw):
    """Any valid setting of a small size, edges included."""
    testing, risk = draw(_chance), draw(_positive)
    return Setting(
        n=draw(st.integers(1, 200)),
        days=draw(st.integers(1, 80)),
        vax_willing=draw(_positive),
        daily_uptake=draw(_positive),
        test_willing=draw(_chance),
        daily_testing=testing,
        testing_ratio=draw(_chance) * (2 if testing <= 0.5 else 1),
        attack_rate=risk,
        risk_ratio=draw(_positive) * (2 if risk <= 0.5 else 1),
        mean_ve=draw(st.floats(1e-6, 1 - 1e-6)),
    )


def setting_of(row):
    return Setting(**{name: row[name] for name in FIELDS})


def levels_of(setting, **more):
    return {name: [getattr(setting, name)] for name in FIELDS} | more
