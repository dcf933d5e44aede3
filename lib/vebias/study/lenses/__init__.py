"""The five papers' models, each applied to a reader's rows. Each returns blocks for the page."""

from vebias.study.lenses.care import care_seeking
from vebias.study.lenses.counting import counting_window
from vebias.study.lenses.precision import precision
from vebias.study.lenses.timing import gradual_rollout
from vebias.study.lenses.untested import self_selection

__all__ = ["care_seeking", "counting_window", "gradual_rollout", "precision", "self_selection"]
