"""The colours and labels that figures share with the GIS files, which are written without matplotlib."""

import numpy as np

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
"""Okabe and Ito's colours, which stay apart under the common kinds of colour blindness."""
# ColorBrewer's YlGnBu, by Cynthia Brewer.
_YELLOW_TO_BLUE = ("ffffd9", "edf8b1", "c7e9b4", "7fcdbb", "41b6c4", "1d91c0", "225ea8", "253494", "081d58")


def band_colours(count: int) -> list[str]:
    """Return colours from pale yellow to deep blue, which darken steadily and so also read in grey.

    >>> from matplotlib import colormaps, colors
    >>> band_colours(5) == [colors.to_hex(one) for one in colormaps["YlGnBu"](np.linspace(0.1, 0.8, 5))]
    True
    """
    shares = np.floor(256 * np.linspace(0.1, min(0.8, 0.2 * count), count)) / 255
    steps, channels = np.linspace(0, 1, 9), zip(*map(bytes.fromhex, _YELLOW_TO_BLUE), strict=True)
    colours = np.round([np.interp(shares, steps, channel) for channel in channels]).astype(np.uint8)
    return [f"#{colour.tobytes().hex()}" for colour in colours.T]


def number_label(value: float, digits: int = 3) -> str:
    """Return a number to a few significant digits, without an exponent unless it is extreme.

    >>> [number_label(value) for value in (0.00123456, 1.5, 12345.6, 2e-9)]
    ['0.00123', '1.5', '12,300', '2e-09']
    """
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-5 <= abs(rounded) < 1e10:
        return f"{rounded:g}"
    whole, point, decimals = np.format_float_positional(abs(rounded), trim="-").partition(".")
    return f"{'−' if rounded < 0 else ''}{int(whole):,}{point}{decimals}"


def unit_label(unit: str) -> str:
    """Return a unit as it is printed.

    >>> unit_label("ug/m3"), unit_label("ou/m2/s")
    ('µg/m³', 'ou/m²/s')
    """
    return unit.replace("ug", "µg").replace("m3", "m³").replace("m2", "m²")
