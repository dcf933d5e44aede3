"""Efficacy in a randomised trial: intervals, their exact coverage, and the size a trial needs.

Holds the standard methods beside the model of Memari (2021), whose equation numbers are cited.
"""

from vebias.trials.coverage import Coverage, coverage
from vebias.trials.diagnostics import (
    observed_efficacy,
    positive_fraction,
    predictive_values,
    prevalence_threshold,
)
from vebias.trials.intervals import METHODS, Efficacy, efficacy, efficacy_table
from vebias.trials.memari import Posterior, ScaledBeta, fisher_information, posterior
from vebias.trials.sizing import Design, cramer_rao_sample_size, exact_design, wald_sample_size

__all__ = [
    "METHODS",
    "Coverage",
    "Design",
    "Efficacy",
    "Posterior",
    "ScaledBeta",
    "coverage",
    "cramer_rao_sample_size",
    "efficacy",
    "efficacy_table",
    "exact_design",
    "fisher_information",
    "observed_efficacy",
    "positive_fraction",
    "posterior",
    "predictive_values",
    "prevalence_threshold",
    "wald_sample_size",
]
