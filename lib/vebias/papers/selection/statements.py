"""The ledger's rows for the paper's prose, and for the relationships of its Appendix A.3."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from vebias import selection
from vebias.core.arrays import Floats
from vebias.ledger import Claim, printed, statement, unavailable
from vebias.papers import printed_values
from vebias.papers.selection import captions, causes, results, settings
from vebias.papers.selection.settings import NAME
from vebias.selection.population import RISK, TESTING, observed_shares, stream, true_effects
from vebias.selection.priors import shapes_of

_POPULATIONS = 2000
_RARE = 1e-4
_FLOAT_ERROR = 1e-8

# Each takes uniform draws of q[population, s, l, v] and imposes a condition on them.
Behaviour = Callable[[Floats], Floats]
BEHAVIOURS: dict[str, Behaviour] = {
    "any": lambda q: q,
    "everyone": np.ones_like,
    "always or never": lambda q: np.ones_like(q) * np.array([0, 1])[:, None, None],
    "by infection only": lambda q: q[:, :1, :, :1],
    "by vaccination only": lambda q: q[:, :1, :1, :],
    "at random": lambda q: q[:, :1, :1, :1],
}


def text() -> dict[str, str]:
    """Read the numbers that the paper prints in its prose."""
    return {row["name"]: row["value"] for row in printed_values(NAME, "text")}


def limiting_errors(values: Floats) -> tuple[Floats, Floats]:
    """Give the errors of T1 and T2 in infinite populations with these parameters."""
    negative, positive, untested = np.moveaxis(observed_shares(values), -1, 0)
    truth = true_effects(values)["log_odds_ratio"]
    test_negative, crude = (
        np.diff(np.log(positive / others))[..., 0] for others in (negative, negative + untested)
    )
    return test_negative - truth, crude - truth


def populations(behaviour: str, *, rare: bool = False) -> Floats:
    """Draw parameters from the wide-open prior, with a condition on who is tested."""
    values = stream(settings.SEED, 0).random_sample((_POPULATIONS, len(selection.PARAMETERS)))
    testing = values[:, TESTING:].reshape(-1, 2, 2, 2)
    testing = np.broadcast_to(BEHAVIOURS[behaviour](testing), testing.shape)
    values[:, TESTING:] = testing.reshape(_POPULATIONS, -1)
    if rare:
        values[:, RISK:TESTING] *= _RARE
    return values


def _vanishes(
    where: str, what: str, says: str, gaps: Floats, limit: float = _FLOAT_ERROR, cause: str = ""
) -> Claim:
    largest = float(np.abs(gaps).max())
    return statement(
        where,
        what,
        says,
        f"largest gap {largest:.3f} nats",
        holds=largest < limit,
        test=f"within {limit:g} nats in {len(gaps):,} random infinite populations",
        cause=cause,
    )


def _independence() -> Iterator[Claim]:
    values = populations("any")
    gaps = limiting_errors(values)[0] - np.log(true_effects(values)["selection_ratio"])
    yield _vanishes("Appendix A.3", "point 1", "T1 is T0 plus the log of the selection ratio", gaps)
    for where, what, behaviour, estimate in (
        ("Section 2.2", "everyone is tested, T1", "everyone", 1),
        ("Section 2.2", "everyone is tested, T2", "everyone", 2),
        (
            "Section 2.2",
            "one subset is always tested and the other never, T1",
            "always or never",
            1,
        ),
        ("Appendix A.3", "point 1, testing depends on infection only", "by infection only", 1),
        ("Appendix A.3", "point 1, testing depends on vaccination only", "by vaccination only", 1),
        ("Section 2.2", "testing depends on infection only, T2", "by infection only", 2),
        ("Appendix A.3", "point 5, testing is random, T1", "at random", 1),
        ("Appendix A.3", "point 5, testing is random, T2", "at random", 2),
    ):
        gaps = limiting_errors(populations(behaviour))[estimate - 1]
        cause = causes.CRUDE_NEEDS_RARITY if estimate == 2 else ""
        yield _vanishes(where, what, f"T{estimate} equals T0", gaps, cause=cause)
    test_negative, crude = limiting_errors(populations("by infection only", rare=True))
    says = "With rare infection, and testing that depends on infection only, "
    yield _vanishes("Appendix A.3", "point 2", f"{says}T2 equals T0", crude, 0.001)
    yield _vanishes("Appendix A.3", "point 4", f"{says}T1 equals T2", test_negative - crude, 0.001)
    median = float(
        np.median(np.abs(limiting_errors(populations("by vaccination only", rare=True))[1]))
    )
    yield statement(
        "Appendix A.3",
        "point 3",
        "Testing that depends on vaccination only leaves T2 biased",
        f"median error {median:.2f} nats",
        holds=median > 0.1,
        test="the median absolute error exceeds 0.1 nats, even with rare infection",
    )


def mean_errors(prior: str, swapped: str = "") -> tuple[float, float]:
    """Average the limiting errors of T1 and T2 over a prior, perhaps with labels swapped."""
    failures, successes = shapes_of(selection.PRIORS[prior]).T
    values = stream(settings.SEED, 0).beta(successes, failures, (_POPULATIONS, len(failures)))
    testing = values[:, TESTING:].reshape(-1, 2, 2, 2).copy()
    if swapped:
        testing = np.flip(testing, axis=2 if swapped == "infection" else 3)
    if swapped == "vaccination":
        values[:, 1:RISK] = 1 - values[:, 1:RISK]
    values[:, TESTING:] = testing.reshape(_POPULATIONS, -1)
    test_negative, crude = limiting_errors(values)
    return float(test_negative.mean()), float(crude.mean())


def _symmetry() -> Iterator[Claim]:
    for prior, estimate in (("prior-1", 2), ("prior-3", 1)):
        before, after = (mean_errors(prior, swap)[estimate - 1] for swap in ("", "infection"))
        yield statement(
            "Section 3.8",
            f"swapping infected and uninfected in {settings.prior_label(prior)}",
            f"The error of T{estimate} reverses",
            f"mean error {before:+.1f} before, and {after:+.1f} after",
            holds=before * after < 0,
            test="the mean error in infinite populations changes sign",
            cause=causes.SYMMETRY,
        )


def _arithmetic(printed_text: dict[str, str]) -> Iterator[Claim]:
    yield printed("Section 2.5", "4 nats as a factor", printed_text["fold_4_nats"], math.exp(4))
    for risk in (0.5, 0.05):
        for effect in (-4, -2, 2):
            ve = selection.ve_from_log_odds_ratio(effect, risk)
            what = f"E at risk {risk} and T0 {effect}"
            yield printed("Section 2.5", what, printed_text[f"ve_{risk}_{effect}"], ve)
    share, least = selection.PRIOR_2.subset_share, float(printed_text["larger_subset"])
    yield statement(
        "Section 2.4",
        "the larger subset under Priors 2 and 3",
        f"Over {least:.0%} of people",
        f"{share.mean:.1%} on average, and over {least:.0%} in {1 - least**share.successes:.0%} "
        "of populations",
        holds=share.mean > least,
        test="the prior's mean is above it",
    )


def _summaries(printed_text: dict[str, str]) -> Iterator[Claim]:
    for each in settings.EXPERIMENTS[:2]:
        shares = captions.over_sets(each.figure, "tested") / each.n
        where, half = f"Figure {each.figure}", printed_text["share_tested"]
        yield captions.judged(where, "Share tested", half, each.figure, "tested", values=shares)
    what = "typical width of the interval with wide-open priors, in nats"
    yield captions.judged("Abstract", what, printed_text["typical_width"], 1, "width")
    for figure, worse, better, what in (
        (4, "crude_rms", "test_negative_rms", "T1's advantage under Prior 1, as a factor"),
        (6, "test_negative_rms", "crude_rms", "T2's advantage under Prior 3, as a factor"),
    ):
        ratios = captions.over_sets(figure, worse) / captions.over_sets(figure, better)
        fold = printed_text["advantage"]
        yield captions.judged("Abstract", what, fold, figure, worse, values=ratios)
    limits = [fit.interval() for fit in results.real_data().values()]
    widths = [found.upper - found.lower for found in limits]
    yield statement(
        "Section 3.7",
        "the widths of Table 4's intervals",
        f"All exceed {printed_text['least_width']} nats",
        ", ".join(f"{width:.1f}" for width in widths),
        holds=min(widths) > float(printed_text["least_width"]),
        test="so do those of the converged posteriors",
    )
    width = captions.STATISTICS["width"]
    for fewer, more, says, narrows in ((1, 2, "little", False), (4, 5, "clearly", True)):
        before, after = (width.of(results.fitted_runs()[figure]) for figure in (fewer, more))
        yield statement(
            "Section 3.8",
            f"ten times the people, from Figure {fewer} to Figure {more}",
            f"The intervals narrow {says}",
            f"mean width {before:.1f}, then {after:.1f}",
            holds=(after < 0.75 * before) == narrows,
            test=f"the mean width falls by {'more' if narrows else 'less'} than a quarter",
        )


def _convergence() -> Iterator[Claim]:
    for figure, runs in results.simulations_by_gibbs().items():
        n, passed = settings.EXPERIMENTS[figure - 1].n, int((runs["rhat"] < 1.1).sum())
        yield statement(
            "Appendix B.4",
            f"convergence with {n:,} people",
            f"{n:,} samples are enough",
            f"{passed} of {len(runs)} runs pass; median R-hat {runs['rhat'].median():.2f}",
            holds=passed > len(runs) / 2,
            test="four such chains reach the lenient R-hat of 1.1 in most wide-open runs",
            cause=causes.SHORT_CHAINS,
        )
    worst = max(fit.rhat for fit in results.real_data_by_gibbs().values())
    best = min(fit.rhat for fit in results.real_data_by_gibbs().values())
    yield statement(
        "Appendix B.4",
        "convergence on the real data",
        f"{settings.REAL_DATA_SWEEPS:,} samples serve for Table 4",
        f"R-hat {best:.2f} to {worst:.2f}",
        holds=worst < 1.1,
        test="repeats of the chain reach the lenient R-hat of 1.1",
        cause=causes.REAL_DATA_CHAIN,
    )


def claims() -> Iterator[Claim]:
    """Judge the paper's prose."""
    yield from _arithmetic(text())
    yield from _summaries(text())
    yield from _symmetry()
    yield from _independence()
    yield from _convergence()
    for where, what in (
        ("Section 1", "the surveillance and hospital figures of the two opening examples"),
        ("Section 3.2", "the catchment of about a million that 10,000 simulated people resemble"),
    ):
        reason = (
            causes.OTHER_SOURCES
            if where == "Section 1"
            else "The paper gives no calculation for it."
        )
        yield unavailable(where, what, "not computed", reason=reason)
