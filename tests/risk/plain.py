"""Simulation as in the paper, which shares no code with the package."""

import numpy as np

DRAWS = 300_000


def bernstein_uniforms(skeleton):
    rng = np.random.default_rng(5)
    ranks = rng.choice(skeleton.ranks, DRAWS, p=skeleton.probabilities)
    return rng.beta(ranks, np.add(skeleton.grid, 1) - ranks)
