"""The plots' one style. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from io import BytesIO

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

OURS, THEIRS, GUIDE = "#0072b2", "#d55e00", "#777777"
COLOURS = [OURS, THEIRS, "#009e73", "#cc79a7", "#e69f00"]
WIDTH_IN, DPI = 9, 100

style.use("default")  # whatever the user's own settings
style.use(
    {
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.prop_cycle": f"cycler(color={COLOURS})",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#ebebeb",
        "legend.frameon": False,
    }
)


def panels(
    rows: int, columns: int, height_in: float, width_in: float = WIDTH_IN
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width_in, height_in), dpi=DPI, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def png(figure: Figure) -> bytes:
    """With a palette, to keep it small, and with no metadata, so that the same plot is the same bytes."""
    drawn, packed = BytesIO(), BytesIO()
    figure.savefig(drawn, format="png")
    image = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    image.save(packed, format="png", optimize=True)
    return packed.getvalue()
