"""Random dense forms."""

import math
import random
from collections import Counter
from itertools import combinations_with_replacement
from pathlib import Path

from wbench import product


def gaussian(scratch: Path, order: int, variables: int, seed: int, *, of_entries: bool) -> product.Input:
    """Write a form whose coefficients are standard normal, or else the distinct entries of its tensor."""
    draw, terms = random.Random(seed), []
    for indices in combinations_with_replacement(range(1, variables + 1), order):
        powers = Counter(indices)
        permutations = math.factorial(order) // math.prod(map(math.factorial, powers.values())) if of_entries else 1
        monomial = "*".join(f"x{i}^{power}" for i, power in powers.items())
        terms.append(f"{permutations * draw.gauss(0, 1):+.6f}*{monomial}")
    path = scratch / f"dense-{order}-{variables}-{seed}-{of_entries}.poly"
    path.write_text(" ".join(terms) + "\n")
    return product.Input(f"order {order}, {variables} variables, seed {seed}", path)
