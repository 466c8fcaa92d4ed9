"""Units and shapes, against their definitions."""

import numpy as np
import pytest
import shapely
from small_cases import PAD, VENT, run_case, write_case

import downwind
from downwind.case.schema.units import parse_quantity
from downwind.dispersion.isc3.downwash import projected_widths


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("31.536 t/yr", 1, "g/s"),
        ("1 lb/h", 0.125998, "g/s"),
        ("3600 mg/(m² h)", 1e-3, "g/m2/s"),
        ("2 ouE m-2 s-1", 2, "ou/m2/s"),
        ("864 kg/ha/d", 1e-3, "g/m2/s"),
        ("3.6e6 OU/h", 1000, "ou/s"),
        ("35 mg/m^3", 35_000, "ug/m3"),
        ("7 µg/m³", 7, "ug/m3"),
        ("30 ppb", 0.03, "ppm"),
        ("1 short ton per day", 10.49982, "g/s"),
        ("4046.856 grams/acre/sec", 1, "g/m2/s"),
        ("1 ng/L", 1, "ug/m3"),
    ],
)
def test_quantities(text, value, unit):
    quantity = parse_quantity(text, ["g/s", "ou/s", "g/m2/s", "ou/m2/s", "ug/m3", "ppm"])
    assert (quantity.value, quantity.unit) == (pytest.approx(value, rel=1e-5), unit)


def source(folder, **keys):
    return downwind.load_case(
        write_case(folder, sources=[{"name": "a", "emissions": VENT["emissions"], **keys}])
    ).sources[0]


def test_a_circle_keeps_its_area(tmp_path):
    assert shapely.Polygon(
        source(tmp_path, type="area", position_m=[5, 5], radius_m=2.9).outline_m
    ).area == pytest.approx(np.pi * 2.9**2)


def test_a_rectangle_turns_clockwise(tmp_path):
    outline = source(tmp_path, type="area", position_m=[0, 0], size_m=[2, 200], rotation_deg=45).outline_m
    assert shapely.Polygon(outline).contains(shapely.Point(60, 60))


def test_a_volume_starts_from_its_size(tmp_path):
    keys = {"type": "volume", "position_m": [0, 0], "height_m": 4, "width_m": 43, "depth_m": 8.6}
    assert source(tmp_path, **keys).initial_spread_m == pytest.approx((10, 4))
    assert source(tmp_path, **keys, free_standing=True).initial_spread_m == pytest.approx((10, 2))


def test_a_building_is_as_wide_as_the_wind_sees_it():
    widths = projected_widths(np.array([[0, 0], [60, 0], [60, 20], [0, 20]]))
    assert (widths[35], widths[8], widths[2]) == pytest.approx((60, 20, 60 * np.cos(np.pi / 6) + 10))


def test_a_receptor_file_saved_by_a_european_spreadsheet(tmp_path):
    text = "Neighbours\r\n\r\nName;X (m);Y (m);Height (m)\r\nCafé;500,5;0;\r\nTower;300;-20;12,5\r\n"
    (tmp_path / "homes.csv").write_bytes(text.encode("utf-16"))
    got = run_case(tmp_path, sources=[PAD], receptors={"file": "homes.csv"}).receptors
    assert [got[name].values.tolist() for name in ("receptor", "x_m", "height_m")] == [
        ["Café", "Tower"],
        [500.5, 300],
        [1.5, 12.5],
    ]
