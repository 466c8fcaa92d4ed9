"""Fixed-width numbers, against Python's own reading of each."""

from pathlib import Path

import numpy as np
import pytest

from downwind.errors import InputError
from downwind.weather.formats.fields import Lines
from downwind.weather.formats.models.fortran import Field, read_fields


def read(cells, decimals=2):
    lines = Lines.of("".join(f"x{cell}x\n" for cell in cells), Path("hours.met"))
    return read_fields(lines, [Field(1, 1 + len(cells[0]), decimals)])[0].tolist()


@pytest.mark.parametrize("layout", ["9.4f", "#6.0f", "7.1f", "15.11f", "20.16f", "<9.3f", "+9.3f", "10.3e"])
def test_a_column_is_read_to_the_last_bit(layout):
    cells = [format(value, layout) for value in np.random.default_rng(0).uniform(0, 360, 500)]
    assert read(cells) == [float(cell) for cell in cells]


def test_a_number_without_a_point_takes_the_decimals_of_its_format_and_a_blank_is_zero():
    assert read([" 123", "   7", "    "]) == [1.23, 0.07, 0.0]
    assert read([" 1.5", " 123", "2.25"]) == [1.5, 1.23, 2.25]


@pytest.mark.parametrize("cell", ["1 .5", "1x.5", "1..5"])
def test_a_broken_number_is_refused_with_its_line(cell):
    with pytest.raises(InputError, match="line 2"):
        read(["12.5", cell])
