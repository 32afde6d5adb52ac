"""The bar chart of a distribution. matplotlib is optional, and slow to import."""

from importlib.util import find_spec
from pathlib import Path

from hyperdom._errors import InputError
from hyperdom._results import Distribution
from hyperdom._runtime.atomic import expect_writable
from hyperdom._wording import distribution_scope


def expect_plottable(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("a plot's name must end in .png, .pdf or .svg", path)
    if not find_spec("matplotlib"):
        raise InputError("plots need matplotlib: pip install matplotlib")
    expect_writable(path)


def plot_distribution(distribution: Distribution, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    from hyperdom._runtime.figure_files import save_figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="δ of the quadruple", ylabel="share of the quadruples")
    shares, step = distribution.shares, distribution.bin_width
    middles, width = [delta + (step or 0) / 2 for delta in shares], 0.9 * step if step else 0.4
    axes.bar(middles, list(shares.values()), width=width, log=True, color="#2166ac")
    axes.set_ylim(min(shares.values()) / 3, 1.2)
    if step:
        axes.axvline(distribution.mean, color="0.2", linestyle="--", label="mean")
        axes.legend(frameon=False)
    elif max(shares) <= 5:
        axes.set_xticks([value / 2 for value in range(int(2 * max(shares)) + 1)])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_title(distribution_scope(distribution.to_dict()), fontsize=9, wrap=True)
    save_figure(figure, path)
