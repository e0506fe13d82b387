"""From the cost of each label to the LLR of each of its bits, with a row in each lane."""

from framework import Array
from framework.jit import lean_kernel
from framework.lanes import LANES, as_lanes, decay, fma, log_ratio, maximum, minimum, splat

_DEEPEST = 80.0  # exp(-80) is still a normal float32
_SUREST_PRIOR = 30.0  # a larger one would hide its own bit's other value


@lean_kernel
def extrinsic_llrs(features: Array, table: Array, priors: Array, work: Array, costs: Array, llrs: Array) -> None:
    """A label's cost is the product of a row of `features` with its row of `table`. `priors` may have no rows.

    Scratch: work (features + bits, lanes) and costs (labels, lanes).
    """
    count = features.shape[1]
    bits = llrs.shape[1]
    held = as_lanes(work)
    own = as_lanes(costs)
    for start in range(0, len(features), LANES):
        rows = min(LANES, len(features) - start)
        for lane in range(rows):
            for feature in range(count):
                work[feature, lane] = features[start + lane, feature]
            for bit in range(bits):
                prior = priors[start + lane, bit] if len(priors) else 0.0
                work[count + bit, lane] = min(max(prior, -_SUREST_PRIOR), _SUREST_PRIOR)
        own[0] = splat(0)
        for bit in range(bits):
            for label in range(1 << bit):
                own[(1 << bit) + label] = own[label] + held[count + bits - 1 - bit]
        least = splat(3e38)
        for label in range(len(table)):
            cost = own[label]
            for feature in range(count):
                cost = fma(held[feature], table[label, feature], cost)
            own[label] = cost
            least = minimum(least, cost)
        for label in range(len(table)):
            own[label] = decay(maximum(minimum(own[label] - least, _DEEPEST), 0))
        # Each pass sums out the highest bit that is left.
        for bit in range(bits):
            half = len(table) >> bit + 1
            zero = one = splat(0)
            for label in range(half):
                zero += own[label]
                one += own[half + label]
                own[label] += own[half + label]
            held[count + bit] = log_ratio(zero, one) - held[count + bit]
        for lane in range(rows):
            for bit in range(bits):
                llrs[start + lane, bit] = work[count + bit, lane]
