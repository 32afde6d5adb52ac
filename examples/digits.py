"""How tree-like are scikit-learn's 1,797 handwritten digits, under two metrics?

python3 run.py python examples/digits.py
"""

from sklearn.datasets import load_digits

import hyperdom

BATCHES, BATCH_SIZE, SEED = 10, 400, 0

images, digits = load_digits(return_X_y=True)
for metric in ("euclidean", "cityblock"):
    whole = hyperdom.hyperbolicity(images, metric=metric)
    batches = hyperdom.hyperbolicity(
        images, metric=metric, batches=BATCHES, batch_size=BATCH_SIZE, seed=SEED
    ).batches
    through = batches["through"]
    mean = hyperdom.distribution(images, metric=metric).mean

    print(f"{metric}: δ = {whole.delta:.4f}, attained by images of {digits[whole.witness]}")
    print("  2δ / diameter")
    print(f"    exact, of all points        {whole.relative_hyperbolicity:.3f}")
    print(f"    exact, of each batch        {batches['mean']:.3f} ± {batches['std']:.3f}")
    print(f"    from one point of each      {through['mean']:.3f} ± {through['std']:.3f}")
    print(f"    of the mean δ               {2 * mean / whole.diameter:.3f}")
