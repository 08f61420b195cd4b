"""The two neural networks that a genome sets: for the safety factor, and for allocation.

`weights[k]` belongs to gene k + 1. Each network has two cut links, so genes 4, 9, 14 and 19 do
nothing. A reserve is counted in twig volumes, V0.
"""

import numpy as np

from ....numerics.arrays import Floats, Ints
from ....numerics.jit import fast_kernel

_FOLIAGE_UNIT = 100  # the networks see counts of foliages in hundreds


@fast_kernel
def _neuron(signal: float) -> float:
    """Return tanh(5 signal) to 1e-7, from Lambert's continued fraction at half the argument.

    Unlike the library's tanh, it runs in vector registers.
    """
    x = min(max(2.5 * signal, -4.5), 4.5)
    s = x * x
    p = x * (135135 + s * (17325 + s * (378 + s)))
    q = 135135 + s * (62370 + s * (3150 + s * 28))
    return 2 * p * q / (p * p + q * q)


@fast_kernel
def safety_factors(first: Ints, weights: Floats, carried: Floats, stress: Floats) -> Floats:
    """Return each segment's safety factor S = max(0, 1 + z / 3); see `reference.safety`.

    z is the output of its tree's network, whose inputs are the number of foliages that the segment
    carries and its stress over strength. Tree t starts at segment first[t].
    """
    safety = np.empty(len(stress))
    for tree in range(len(weights)):
        w = weights[tree]
        w5, w6, w7, w8, w10, w11, w12, w13 = w[4], w[5], w[6], w[7], w[9], w[10], w[11], w[12]
        for i in range(np.uint64(first[tree]), np.uint64(first[tree + 1])):
            a, s = carried[i] / _FOLIAGE_UNIT, stress[i]
            total = w10 * _neuron(w7 * s) + w11 * _neuron(w5 * a + w8 * s) + w12 * _neuron(w6 * a)
            safety[i] = max(1 + (total + w13) / 3, 0.0)
    return safety


@fast_kernel
def allocations(weights: Floats, foliages: Ints, reserve: Floats) -> Floats:
    """A row of P_seg, P_seed and p for each tree, each ½ + z / 12; see `reference.allocation`.

    P_seg and P_seed are the shares of the reserve spent on twigs and on seeds, scaled down if they
    add up to more than 1. p is how strongly new twigs seek light. z is an output of the network.
    """
    shares = np.empty((len(weights), 3))
    for tree in range(len(weights)):
        w, a = weights[tree], foliages[tree] / _FOLIAGE_UNIT
        v = reserve[tree] / max(foliages[tree], 1)
        h1, h2, h3 = _neuron(w[16] * v), _neuron(w[14] * a + w[17] * v), _neuron(w[15] * a)
        for k in range(3):
            signal = w[19 + k] * h1 + w[22 + k] * h2 + w[25 + k] * h3 + w[28 + k]
            shares[tree, k] = min(max(0.5 + signal / 12, 0.0), 1.0)
        spent = max(shares[tree, 0] + shares[tree, 1], 1.0)
        shares[tree, 0] /= spent
        shares[tree, 1] /= spent
    return shares
