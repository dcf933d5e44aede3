"""The algebra of a probability averaged over the two subsets, all in odds.

Odds keep full precision near both 0 and 1. `weight` is the odds of being in subset 1, and
`first` and `second` are the odds of the event in subsets 0 and 1.
"""

import math

from vebias.core.jit import kernel_with

__all__ = ["BOTH", "FIRST", "NEITHER", "SECOND", "WEIGHT", "mix", "slope", "solve"]

# Which of the three odds give way to reach a required average. BOTH keeps their ratio.
NEITHER, FIRST, SECOND, BOTH, WEIGHT = 0, 1, 2, 3, 4

# No kernel of the sampler allocates, so none needs to count references to its arrays.
lean_kernel = kernel_with(_nrt=False)


@lean_kernel
def mix(weight: float, first: float, second: float) -> float:
    """Give the odds of the event over both subsets."""
    in_first, in_second = 1 + second, weight * (1 + first)
    return (first * in_first + second * in_second) / (in_first + in_second)


@lean_kernel
def solve(
    weight: float, first: float, second: float, target: float, pivot: int
) -> tuple[float, float, float]:
    """Change the pivot so that `mix` gives `target`. If it cannot, some odds are not positive."""
    if pivot == FIRST:
        scale = (1 + second) / weight
        return weight, (target - second + target * scale) / (second - target + scale), second
    if pivot == SECOND:
        scale = (1 + first) * weight
        return weight, first, (target - first + target * scale) / (first - target + scale)
    if pivot == WEIGHT:
        return (target - first) * (1 + second) / ((second - target) * (1 + first)), first, second
    ratio = second / first
    half_linear = (1 + weight * ratio - target * (ratio + weight)) / (2 + 2 * weight)
    root = math.sqrt(half_linear * half_linear + ratio * target)
    # The form of the quadratic's positive root that does not cancel.
    first = target / (root + half_linear) if half_linear > 0 else (root - half_linear) / ratio
    return weight, first, first * ratio


@lean_kernel
def slope(weight: float, first: float, second: float, pivot: int) -> float:
    """Differentiate the log of `mix` by the log odds of the pivot, up to sign."""
    miss_first, miss_second = 1 / (1 + first), 1 / (1 + second)
    hit_first, hit_second = first * miss_first, second * miss_second
    spread = (hit_first + weight * hit_second) * (miss_first + weight * miss_second)
    if pivot == WEIGHT:
        return weight * abs(second - first) * miss_first * miss_second / spread
    change = 0.0
    if pivot & FIRST:
        change += hit_first * miss_first
    if pivot & SECOND:
        change += weight * hit_second * miss_second
    return change * (1 + weight) / spread
