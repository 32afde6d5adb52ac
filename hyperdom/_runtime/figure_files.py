"""Saving a figure in a form that a paper can take."""

import math
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

from hyperdom._runtime.atomic import atomic_writer


def save_figure(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        _label_decades(axes)
    # 42 stands for TrueType. Publishers refuse the default, Type 3.
    with rc_context({"pdf.fonttype": 42}), atomic_writer(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=180)


def _label_decades(axes: Axes) -> None:
    """A logarithmic axis can be read only with two labels or more."""
    for axis, set_limits in (axes.xaxis, axes.set_xlim), (axes.yaxis, axes.set_ylim):
        if axis.get_scale() == "log":
            least, most = map(math.log10, axis.get_view_interval())
            if math.floor(most) <= math.ceil(least):
                set_limits(10 ** math.floor(least), 10 ** math.ceil(most))
            axis.set_major_locator(LogLocator(numticks=7))
            axis.set_major_formatter("{x:,.9g}" if most < 7 else EngFormatter())
            axis.set_minor_formatter(NullFormatter())
