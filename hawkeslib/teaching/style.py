"""One look for every figure."""

from types import SimpleNamespace

import matplotlib as mpl
from cycler import cycler

#: Okabe and Ito's colours, which stay distinct under colour blindness.
colours = SimpleNamespace(
    blue="#0072B2",
    red="#D55E00",
    green="#009E73",
    orange="#E69F00",
    purple="#CC79A7",
    sky="#56B4E9",
    black="#222222",
    grey="#8C8C8C",
)


def use_style() -> None:
    """Give Matplotlib the book's colour-blind-safe style.

    The colours are also available by name, as in ``hawkeslib.colours.blue``.
    """
    mpl.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=list(vars(colours).values())),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.axisbelow": True,
            "axes.grid": True,
            "axes.titlelocation": "left",
            "axes.titlesize": 11.5,
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "figure.figsize": (6.6, 3.5),
            "font.size": 11,
            "grid.color": "#ECECEC",
            "legend.fontsize": 10,
            "legend.frameon": False,
            "lines.linewidth": 1.8,
            "lines.markersize": 4.5,
        }
    )
