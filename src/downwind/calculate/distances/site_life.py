"""Separation distances over the life of a site."""

import xarray as xr

from downwind.calculate.distances.separation import Search
from downwind.prepare.site import SiteModel


def site_life(model: SiteModel) -> xr.Dataset | None:
    """Return distances by assessment year, criterion and bearing, if the case lists years and criteria.

    Only the rates differ between years, so every year is a weighted sum of the same dispersed sources.
    """
    case, years = model.case, model.rates.years
    if not years or not case.criteria:
        return None
    from downwind.calculate.distances.mixture import Mixture, empty_parts

    sources = empty_parts(model)
    for plume, of_sources in sources.items():
        for year in years:
            for parts, rates in zip(of_sources, plume.channel(model, year=year).rates, strict=True):
                parts.add(rates)
    search, names = Search(model), [criterion.name for criterion in case.criteria]
    by_year = [
        search.dataset(names, *found)
        for found in zip(*Mixture(model, sources).distances(search, far_apart=True), strict=True)
    ]
    life = xr.concat(by_year, "year").assign_coords(year=list(years))
    if model.rates.year is not None:
        life.attrs["assessment_year"] = model.rates.year
    return life


def site_life_warnings(life: xr.Dataset | None, separation: xr.Dataset) -> list[str]:
    """Return a warning for each criterion that reaches farther in another year than the one mapped."""
    if life is None:
        return []
    warnings = []
    for name in life["criterion"].values:
        reach_m = life["distance_m"].sel(criterion=name).max("bearing_deg")
        if reach_m.max() > 1.01 * separation["distance_m"].sel(criterion=name).max():
            warnings.append(
                f"The zone of {str(name)!r} reaches farther in {int(reach_m.idxmax())} than in the "
                "assessment year. To map that year, set assessment_year under [emissions]."
            )
    return warnings
