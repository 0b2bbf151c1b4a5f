"""The tail of θ ~ Beta(a, b) above a threshold τ that lies above the mean.

With n = a + b, the log odds of θ have the density g(θ) = θᵃ (1 − θ)ᵇ / B(a, b). Its logarithm is
concave, so g lies under the exponential that touches it at τ. That falls at the rate λ = nτ − a,
and its mass above τ is M = g(τ) / λ. M rises with a and falls with b.

Thresholds and draws are odds, θ / (1 − θ).
"""

import math

from graphfeedback_agents.kernels.draws import exponential, uniform
from graphfeedback_agents.kernels.parts import Record, inlined


@inlined
def bound(a: float, b: float, threshold: float) -> float:
    """At least M, by Stirling's formula; infinite unless τ is above the mean."""
    n, rest = a + b, 1 / (1 + threshold)
    rate = b - n * rest
    if not rate > 0:
        return math.inf
    exponent = a * math.log(n * threshold * rest / a) + b * math.log(n * rest / b)
    return math.sqrt(a * b / (2 * math.pi * n)) * math.exp(exponent) / rate


@inlined
def draw(a: float, b: float, threshold: float, hazard: float, top: float, rng: Record) -> float:
    """θ if it passes both the threshold and ``top``, else 0.

    For an arm that is called with chance 1 − exp(−hazard), which must be at least M.
    """
    n = a + b
    rate = b - n / (1 + threshold)
    fall = exponential(rng)
    odds = threshold * math.exp(fall / rate)
    if odds <= top:
        return 0.0
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(n)
    log_density = a * math.log(odds) - n * math.log1p(odds) - log_beta
    offered = -math.expm1(-hazard) * rate  # the proposals' density is this times exp(−fall)
    return odds if uniform(rng) * offered < math.exp(log_density + fall) else 0.0
