"""How tree-like are scikit-learn's 1,797 handwritten digits, under two metrics?

python3 run.py python examples/digits.py
"""

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits

import hyperdom

BATCHES, BATCH_SIZE, SEED = 10, 400, 0


def from_base_point(distances: np.ndarray) -> float:
    """2δ / diameter as most papers take it: from the quadruples that contain the first point."""
    products = (distances[0] + distances[0, :, None] - distances) / 2
    delta = max((np.minimum(row[:, None], products).max(axis=0) - row).max() for row in products)
    return 2 * delta / distances.max()


images, digits = load_digits(return_X_y=True)
for metric in ("euclidean", "cityblock"):
    whole = hyperdom.hyperbolicity(images, metric=metric)
    batches = hyperdom.hyperbolicity(
        images, metric=metric, batches=BATCHES, batch_size=BATCH_SIZE, seed=SEED
    ).batches
    random = np.random.default_rng(SEED)  # it draws the same batches
    drawn = (random.choice(len(images), BATCH_SIZE, replace=False) for _ in range(BATCHES))
    based = [from_base_point(squareform(pdist(images[rows], metric))) for rows in drawn]
    mean = hyperdom.distribution(images, metric=metric).mean

    print(f"{metric}: δ = {whole.delta:.4f}, attained by images of {digits[whole.witness]}")
    print("  2δ / diameter")
    print(f"    exact, of all points        {whole.relative_hyperbolicity:.3f}")
    print(f"    exact, of each batch        {batches['mean']:.3f} ± {batches['std']:.3f}")
    print(f"    from one point of each      {np.mean(based):.3f} ± {np.std(based):.3f}")
    print(f"    of the mean δ               {2 * mean / whole.diameter:.3f}")
