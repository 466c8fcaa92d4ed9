"""Scenes and terrains for the tests of the puff scheme."""

import numpy as np

from downwind.dispersion.field import Channel, Scene
from downwind.dispersion.inputs import Hours, Losses, Points

# Wind at 10 m, u*, L, mixing height and class.
WINDY = (5.0, 0.43, 1e5, 800.0, 3)
STABLE = (2.0, 0.1, 12.0, 80.0, 5)
LIGHT = (1.0, 0.05, 4.0, 30.0, 5)
SUNNY = (3.0, 0.33, -20.0, 1200.0, 1)
SULTRY = (1.5, 0.19, -5.0, 1200.0, 0)
CALM = (0.0, 0.02, 2.0, 20.0, 5)


def hours_of(kinds, from_deg=270.0, **more):
    speed, friction, obukhov, lid, index = np.array(kinds).T
    same = np.ones(len(speed))
    calm = speed == 0
    return Hours(
        np.where(calm, 0.5, speed),
        from_deg * same,
        288 * same,
        index.astype(int),
        lid,
        10.0,
        friction,
        obukhov,
        0.1 * same,
        calm=calm,
        **more,
    )


def scene_of(releases, hours, **more):
    return Scene(releases, hours, **{"modelled": np.ones(len(hours), bool), "threads": 1} | more)


def points_at(position_m, height_m=1.5):
    position_m = np.reshape(np.array(position_m, float), (-1, 2))
    return Points(position_m, np.full(len(position_m), height_m), np.full(len(position_m), np.nan))


def per_unit_rate(field, position_m, height_m=1.5, losses=Losses()):  # noqa: B008
    """Concentrations by (point, hour) when every release has a rate of 1."""
    return field.hourly(
        points_at(position_m, height_m), [Channel(np.ones((len(field.scene.releases), 1)), losses)]
    )[0]


def within(half_width_m, elevation_of):
    """A square raster, as a scene's ground."""
    return lambda xy: np.where(np.abs(xy).max(axis=1) <= half_width_m, elevation_of(*xy.T), np.nan)


def valley(down_deg):
    """A straight valley through the origin, 120 m deep, that falls 1 in 50 towards a bearing."""
    east, north = np.sin(np.radians(down_deg)), np.cos(np.radians(down_deg))
    return lambda x, y: (
        500 - (x * east + y * north) / 50 - 120 * np.exp(-(((x * north - y * east) / 600) ** 2))
    )
