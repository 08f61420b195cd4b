"""Random numbers that belong to a bud, a letter or a tree, and are handed on to what it makes.

With one stream of random numbers for a whole plant, any change would alter all the later draws.
Here each bud has a key that fixes its own number. So when a slider moves a probability, only the
buds whose numbers lie between the old and the new value do something else.
These functions serve for single keys inside kernels, and for arrays of keys outside them.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from .arrays import Ints

Key = Any  # a whole number of 64 bits, or an array of them

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_27, _30, _31 = np.uint64(27), np.uint64(30), np.uint64(31)


@register_jitable
def splitmix64(key: Key, counter: Key) -> Key:
    """The `counter`-th number, from 1, of the SplitMix64 generator that is seeded with `key`.

    It is that of Steele, Lea and Flood (2014).
    """
    z = np.uint64(key) + _GOLDEN * np.uint64(counter)
    z = (z ^ (z >> _30)) * _FIRST
    z = (z ^ (z >> _27)) * _SECOND
    return z ^ (z >> _31)


@register_jitable
def top_53_bits(key: Key, counter: Key) -> Key:
    """The top 53 bits of `splitmix64`, which is as much as a float holds exactly."""
    return np.int64(splitmix64(key, counter) >> np.uint64(11))


def first_keys(count: int, rng: np.random.Generator) -> Ints:
    """Draw random 64-bit keys, from which all later ones are derived."""
    return rng.integers(2**64, size=count, dtype=np.uint64)


@register_jitable
def child_key(key: Key, place: Key) -> Key:
    """Derive the key of the child at this place, counted from 0."""
    return splitmix64(key, place + 1)


@register_jitable
def throw(key: Key) -> Key:
    """The key's uniform random number in [0, 1), like a throw of dice.

    It uses the top 40 bits. Any other choice would change the numbers of stored experiments.
    """
    return (key >> np.uint64(24)) * 2.0**-40
