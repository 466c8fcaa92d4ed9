"""The kernel's batches of winds, and its single precision."""

from dataclasses import replace

import numpy as np
import pytest
from plumes import concentrations, field_of, hours_of, points_at, random_hours, random_polygon

from downwind.dispersion.engine import PlumeModel
from downwind.dispersion.field import Channel
from downwind.dispersion.inputs import Area, Volume
from downwind.dispersion.isc3.curves import sigma_y, sigma_z
from downwind.dispersion.kernel import batches
from downwind.dispersion.tabled import TabledPlume
from downwind.dispersion.tables import DISTANCES_M, ROOT_DISTANCES_M, PlumeTables, values_at

DITCH = np.array([[-1000, 0], [1000, 0], [1000, 0.2], [-1000, 0.2]])
PUDDLE = np.array([[0, 0], [0.1, 0], [0.1, 0.1], [0, 0.1]])


class SmoothPlumes(PlumeModel):
    """The urban curves, which have no joints, with no lid: as roots, or as the values of those roots."""

    def __init__(self, as_roots):
        self.as_roots = as_roots

    def plume(self, release, hours, height_m, losses):
        classes = np.arange(6)[:, None]
        tables = [
            (1 / spread(ROOT_DISTANCES_M, classes, True) ** 0.25).astype(np.float32)
            for spread in (sigma_y, sigma_z)
        ]
        if not self.as_roots:
            tables = [values_at(table, np.arange(len(DISTANCES_M))) for table in tables]
        row, scale = hours.stability_index, np.sqrt(2 / np.pi) / hours.wind_speed_m_s
        return TabledPlume(PlumeTables(tables[0], row, tables[1], row, scale), hours.wind_from_deg)


def from_tables(release, hours, points, as_roots=True, threads=1, rates=(1.0,)):
    field = field_of([release], hours, SmoothPlumes(as_roots), threads)
    return field.hourly(points, [Channel(np.array([rates]))])[0]


@pytest.fixture(autouse=True, params=[0, 10**6], ids=["sixteen winds", "one wind"])
def either_kind_of_batch(request, monkeypatch):
    monkeypatch.setattr(batches, "_FEW_WINDS", request.param)


def scattered(random):
    return points_at(random.normal(0, 1, (48, 2)) * np.geomspace(20, 15_000, 48)[:, None])


@pytest.mark.parametrize("shape", [0, 1, 2, 3, 4, 5, "ditch", "puddle"])
def test_single_precision_only_rounds_however_thin_the_source(shape):
    random = np.random.default_rng(shape if isinstance(shape, int) else 9)
    area = Area({"ditch": DITCH, "puddle": PUDDLE}.get(shape, random_polygon(random)))
    hours, points = random_hours(random, 400), scattered(random)
    want, got = from_tables(area, hours, points, as_roots=False), from_tables(area, hours, points)
    assert (want.max(axis=1) > 0).all()
    assert (abs(got - want) <= 2e-4 * want.max(axis=1, keepdims=True)).all()
    np.testing.assert_array_equal(
        from_tables(area, hours, points.take(slice(0, None, 5)), threads=3), got[::5]
    )


def test_a_point_from_the_tables_is_the_plume_that_isc3_works_out_directly():
    random, point = np.random.default_rng(4), Volume((30.0, -10.0), 0.0)
    hours, points = random_hours(random, 400), scattered(random).take(slice(16, None))
    hours, points = replace(hours, mixing_height_m=np.full(400, 1e6)), replace(points, height_m=np.zeros(32))
    want = concentrations(point, hours, points, urban=True)
    assert (abs(from_tables(point, hours, points) - want) <= 2e-3 * want.max(axis=1, keepdims=True)).all()


def test_an_hour_owes_nothing_to_the_others_in_its_batch(monkeypatch):
    random = np.random.default_rng(5)
    # One wind has more lids than a lane holds.
    hours = hours_of(3.0, np.r_[[90] * 150, random.uniform(0, 360, 50)], 2, random.uniform(30, 400, 200))
    area, points = Area(random_polygon(random)), scattered(random)
    together = concentrations(area, hours, points)
    monkeypatch.undo()
    for hour in random.choice(200, 12):
        alone = concentrations(area, hours.take([hour]), points)[:, 0]
        assert alone.max() > 0
        np.testing.assert_allclose(together[:, hour], alone, rtol=1e-12, atol=1e-15 * alone.max())


def test_a_part_time_source_gives_its_full_plume_while_it_emits():
    random = np.random.default_rng(6)
    area, hours, points = Area(random_polygon(random)), random_hours(random, 200), scattered(random)
    emitting = 1.0 * (random.random(200) < 0.2)
    whole, part = from_tables(area, hours, points), from_tables(area, hours, points, rates=emitting)
    assert part.max() > 0
    np.testing.assert_array_equal(part, whole * emitting)
