"""Strahler orders of a branching form."""

import numpy as np

from .arrays import Ints
from .jit import kernel


@kernel
def strahler_orders(back: Ints) -> Ints:
    """Each segment's order. A tip has 1, and it rises where two children share the highest.

    `back` says how many places earlier each segment's parent is, and is 0 for a root.
    """
    # Until a segment's turn: twice its children's highest order, plus 1 if two of them have it.
    orders = np.zeros(len(back), np.uint8)
    for step in range(len(back)):
        i = np.uint64(len(back) - 1 - step)
        order = max((orders[i] + 1) >> 1, 1)
        parent = i - np.uint64(back[i])
        orders[parent] = max(orders[parent], 2 * order + (orders[parent] >> 1 == order))
        orders[i] = order  # last, since a root is its own parent
    return orders
