"""A year of MECHATREE, step by step, as Eloy et al. (2017) write it.

Segment i is one unit L long, has the direction t[i] and the diameter d[i], and grows from
parent[i], which comes before it; the trunk's parent is -1. A twig has no child and bears a foliage.
Stress σ is over the strength of wood, wind U over the average gale, and g is a tree's genes.
Where the paper gives no scale or order, or the two differ, we follow its author's program.
"""

import numpy as np
from numpy import cos, cross, pi, sin
from numpy.linalg import norm
from numpy.random import Generator

from ...numerics.arrays import Floats, Ints


def light(foliages: Floats, α: float = 0.5) -> Floats:
    """Step 1. Of each of 32 rays, a foliage behind k others in its grid square gets α^k."""
    caught, place = np.zeros(len(foliages)), np.arange(len(foliages))
    for up in np.array([1, 3, 5, 7]) / 8:  # bands of equal solid angle
        for φ in np.radians(range(0, 360, 45)):
            sun = np.array([cos(φ) * np.sqrt(1 - up**2), sin(φ) * np.sqrt(1 - up**2), up])
            across = np.array([-sin(φ), cos(φ), 0])
            x, y = np.rint(foliages @ across), np.rint(foliages @ cross(sun, across))
            order = np.lexsort((-(foliages @ sun), y, x))  # square by square, from the sun down
            new_square = np.r_[True, (np.diff(x[order]) != 0) | (np.diff(y[order]) != 0)]
            k = place - np.maximum.accumulate(new_square * place)
            caught[order] += α**k / 32  # Methods, "Light interception"
    return caught


def stress(
    parent: Ints, t: Floats, d: Floats, u: Floats, C_Y: float, U: float = 1, S_fol: float = 0.25
) -> Floats:
    """Step 2. Each segment's bending stress in one wind, which blows along u.

    The σ of step 3 is the worst of 8 such winds.
    """
    F_top, M_top, σ = np.zeros(t.shape), np.zeros(t.shape), np.zeros(len(d))
    pressure = C_Y * U**2 / 2  # Eq. 4
    for i in reversed(range(len(d))):
        if i not in parent:
            F_top[i] = pressure * S_fol * u  # the foliage
        n = cross(t[i], u) / norm(cross(t[i], u))
        F_seg = pressure * d[i] * norm(cross(t[i], u)) ** 2 * cross(n, t[i])
        F_base = F_seg + F_top[i]  # Eq. 2a
        M_base = cross(t[i], F_seg) / 2 + M_top[i] + cross(t[i], F_top[i])  # Eq. 2b
        σ[i] = 32 / pi * norm(cross(M_base, t[i])) / d[i] ** 3
        if parent[i] >= 0:
            F_top[parent[i]] += F_base
            M_top[parent[i]] += M_base
    return σ


def network(g: Floats, x: list[float]) -> Floats:
    """Fig. 1c. Two inputs x, three hidden neurons y and a unit one, and the outputs z."""
    w = np.tan(0.99 * pi * (g - 0.5))
    w[[0, 5]] = 0  # two links are cut
    y = np.array(x) @ w[:6].reshape(2, 3)
    return np.append(np.tanh(5 * y), 1) @ w[6:].reshape(4, -1)  # Methods, "Formal neural networks"


def safety(g: Floats, n: int, σ: float) -> float:
    """The safety factor S that a segment aims at, if it carries n foliages."""
    return max(0, 1 + network(g[3:13], [n / 100, σ])[0] / 3)


def secondary_growth(
    parent: Ints, d: Floats, g: Floats, lit: Floats, σ: Floats, V_prod: float, e: float, V0: float
) -> tuple[Floats, float]:
    """Step 3. The new diameters, and what is left for the reserve, in twig volumes V0."""
    paths = {twig: [twig] for twig in range(len(d)) if twig not in parent}
    for path in paths.values():  # from each twig to the ground
        while parent[path[-1]] >= 0:
            path.append(parent[path[-1]])
    n = np.bincount(np.concatenate(list(paths.values())))  # the foliages that each carries
    S = np.array([safety(g, n[i], σ[i]) for i in range(len(d))])
    V, upkeep = pi / 4 * d**2, pi * d * e
    V_fract = V * σ ** (2 / 3)  # the volume that would just break
    demand = np.maximum(S * V_fract - V, 0) + upkeep  # Methods, "Fracture probability"
    V, left = V - upkeep, 0.0
    for twig, path in paths.items():
        asked, produced = demand[path] / n[path], V_prod * V0 * lit[twig]
        V[path] += asked * min(produced / asked.sum(), 1)
        V[twig] = max(V[twig], V0 / 10)  # a twig never starves away
        left += max(produced - asked.sum(), 0)
    return np.sqrt(4 / pi * np.maximum(V, 0)), left / V0


def fracture_probability(σ: float, V: float, V0: float, m: int = 10) -> float:
    """Step 4. In the year's storm a segment may break, and all that it carries falls with it."""
    return 1 - np.exp(-V / V0 * σ**m)  # Eq. 3


def dies(age: int, segments: int) -> bool:
    """Step 5. Whether a tree dies, of old age or because it is stunted.

    The limits are the program's. The paper has "over 6 years" and "under 10 segments".
    """
    return age > 1000 or (age >= 6 and segments <= 10)


def allocation(g: Floats, n: int, V_res: float) -> Floats:
    """P_seg, P_seed and the photosensitivity p, for n twigs and a reserve of V_res twig volumes."""
    P_seg, P_seed, p = np.clip(1 / 2 + network(g[13:31], [n / 100, V_res / n]) / 12, 0, 1)
    total = max(P_seg + P_seed, 1)
    return np.array([P_seg / total, P_seed / total, p])


def primary_growth(g: Floats, n: int, V_res: float, s: float = 0) -> tuple[int, int, int]:
    """Step 6. How many twigs fork, from how many of the best lit they are drawn, and the seeds."""
    P_seg, P_seed, p = allocation(g, n, V_res)
    p = np.interp(s, [-1, 0, 1], [0, p, 1])  # our Light-seeking slider; the paper has s = 0
    forks = min(int(P_seg * V_res / 2), n)  # Methods, "Primary growth"
    return forks, forks + round((1 - p) * (n - forks)), int(P_seed * V_res / 5)


def child(t: Floats, b: Floats, θ: float, γ: float) -> tuple[Floats, Floats]:
    """Fig. 1d. A new twig's direction and normal, from its parent's t and b.

    The twig bends away by θ and twists by γ. The genes give θ1 and θ2, one for each twig of a fork,
    and γ. Each angle gets 10° of noise before it is passed here.
    """
    t_child = t * cos(θ) + cross(t, b) * sin(θ)
    return t_child, b * cos(γ) + cross(t_child, b) * sin(γ)


def landing(start: Floats, rng: Generator) -> Floats:
    """Step 7. A seed falls at 45°, in any direction."""
    φ = rng.uniform(0, 2 * pi)
    return start[:2] + start[2] * np.array([cos(φ), sin(φ)])


def mutate(g: Floats, rng: Generator, p_mut: float = 0.05, δg: float = 0.005) -> Floats:
    """Step 7. The seed's genes (Methods, "Genome and mutation")."""
    return np.clip(g + (rng.random(g.shape) < p_mut) * δg * rng.standard_normal(g.shape), 0, 1)


def allometry(x: Floats, y: Floats, N: Floats) -> tuple[float, float]:
    """Fig. 3b. α and β of y = α x^β: the reduced major axis, each tree weighted by its foliages."""
    X, Y = np.log(x), np.log(y)
    (XX, XY), (_, YY) = np.cov(X, Y, aweights=N)
    β = np.sign(XY) * np.sqrt(YY / XX)
    return np.exp(np.average(Y - β * X, weights=N)), β


def self_thinning(N: Floats, M: Floats) -> float:
    """Fig. 3a. β of M ∝ N^β, by least squares with each year weighted by N.

    N is a year's effective number of trees, in which small ones count little, and M is their
    typical biomass.
    """
    (XX, XY), _ = np.cov(np.log(N), np.log(M), aweights=N)
    return XY / XX


def strahler_ratios(parent: Ints) -> tuple[float, float, float]:
    """Fig. 5b and c. Branching ratio Rn, length ratio Rl and dimension D; top order left out."""
    rank = np.ones(len(parent), int)
    for i in reversed(range(len(parent))):
        if children := sorted(rank[parent == i]):  # Methods, "Strahler order"
            rank[i] = children[-1] + (children[-2:-1] == children[-1:])
    k = np.arange(1, rank[0])
    n = np.array([np.sum((rank == j) & (rank[parent] != j)) for j in k])  # branches
    length = np.array([np.sum(rank == j) for j in k]) / n
    Rn, Rl = np.exp(-np.polyfit(k, np.log(n), 1)[0]), np.exp(np.polyfit(k, np.log(length), 1)[0])
    return Rn, Rl, np.log(Rn) / np.log(Rl)


def share_of_wood(B: Floats, species: Ints, r: Floats, R: float) -> tuple[float, float]:
    """The share of the biomass B that the rim's leading species has at the rim, and inside it.

    A tree stands at r from the centre of an island of radius R. The rim is beyond 0.9 R.
    """
    rim = r > 0.9 * R
    own = species == max(set(species), key=lambda s: B[rim & (species == s)].sum())
    return B[own & rim].sum() / B[rim].sum(), B[own & ~rim].sum() / B[~rim].sum()


def sensitivity(p: Floats, β: Floats) -> float:
    """Eq. 20. s = (p / β) ∂β/∂p, from a line through values of p on both sides of the paper's."""
    return p.mean() / β.mean() * np.polyfit(p, β, 1)[0]
