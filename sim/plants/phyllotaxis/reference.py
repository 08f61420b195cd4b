"""Leaves that avoid each other, after the idea of Douady and Couder (1992). The rules are ours.

The growing tip is a circle of radius 1. Each leaf has an angle, and a distance from the centre.
"""

import math

PLACES = 3600  # on the circle, 0.1° apart
REACH = math.exp(3)  # a leaf that is further out has no effect


def crowding(place: float, angles: list[float], radii: list[float]) -> float:
    """The sum of 1 / d³ over the leaves, where d is the distance from a place on the circle."""
    total = 0.0
    for angle, r in zip(angles, radii, strict=True):
        if r < REACH:
            d = math.sqrt(1 + r * r - 2 * r * math.cos(math.radians(place - angle)))
            total += 1 / d**3
    return total


def next_leaf(angles: list[float], radii: list[float]) -> float:
    """The angle of the least crowded place, in degrees."""
    places = [360 * n / PLACES for n in range(PLACES)]
    return min(places, key=lambda place: crowding(place, angles, radii))


def grow(first: float, G_start: float, G: float, slowing: float, leaves: int) -> list[float]:
    """The angle of each leaf. The growth rate moves by the share `slowing` until it is G."""
    angles, radii, rate = [first], [1.0], G_start
    for _ in range(leaves):
        rate = max(rate * (1 - slowing), min(G, rate * (1 + slowing)))
        radii = [r * math.exp(rate) for r in radii]  # growth carries every leaf outwards
        angles.append(next_leaf(angles, radii))
        radii.append(1.0)
    return angles
