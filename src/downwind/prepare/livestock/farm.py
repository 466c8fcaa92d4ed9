"""From the ``[manure]`` table to a chain of stages."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from downwind.arrays import Array
from downwind.case.dairy.herd import Group
from downwind.case.dairy.manure import Manure, Plan
from downwind.case.dairy.stages import ManureStage
from downwind.case.model import Case
from downwind.errors import InputError
from downwind.files.dates import MONTHS, SHORT_MONTHS
from downwind.livestock.chain import Chain, run_chain
from downwind.livestock.excretion import Animal, Diet, excrete, gain_protein_kg_d, growth_energy_mj_d
from downwind.livestock.factors import stage_defaults, stated_or_default
from downwind.livestock.losses import Stage
from downwind.livestock.stream import Climate, Stream

if TYPE_CHECKING:
    import xarray as xr

    from downwind.prepare.livestock.ration import RationModel

LEAST_HOURS_A_MONTH = 240

# Treatment plants are described by what they remove; the chain knows these as losses.
_AS_LOSSES = {"cod_removed": "vs_loss", "n_removed": "n2_n_per_n"}


@dataclass(frozen=True)
class Farm:
    """A case's dairy. ``weather`` saves reading the case's weather again, if temperatures come from it."""

    case: Case
    weather: "xr.Dataset | None" = None

    @property
    def manure(self) -> Manure:
        """The ``[manure]`` table."""
        if self.case.manure is None:
            raise InputError(
                "the case has no [manure] table",
                "Start from an example: downwind init DIR --example dairy-biogas",
                self.case.origin.path,
            )
        return self.case.manure

    @cached_property
    def ration(self) -> "RationModel":
        """The ration, which is solved only if something asks for it."""
        from downwind.prepare.livestock.ration import RationModel

        return RationModel(self.case)

    @property
    def b0_m3_kg(self) -> float:
        """The methane potential of the volatile solids."""
        return stated_or_default(self.manure, "b0_m3_kg")

    @cached_property
    def climate(self) -> Climate:
        """The seasons: as typed, or the months of the weather record."""
        rise = stated_or_default(self.manure, "nh3_rise_per_k")
        if seasons := self.manure.seasons:
            temperatures = np.array([season.temperature_c for season in seasons])
            return Climate(
                tuple(s.name for s in seasons), temperatures, tuple(s.months for s in seasons), rise
            )
        typed = self.manure.temperature_c
        if typed and len(typed) == 1:
            return Climate(("year",), np.array(typed), (tuple(range(1, 13)),), rise)
        temperatures = np.array(typed) if typed else self._recorded_temperatures_c()
        return Climate(SHORT_MONTHS, temperatures, tuple((month,) for month in range(1, 13)), rise)

    def _recorded_temperatures_c(self) -> Array:
        fix = "Add temperature_c, one value or twelve, or seasons to [manure]"
        if self.case.weather is None:
            raise self.case.error("manure", "the stages need the air temperature", fix)
        from downwind.prepare.weather.hours import prepare_weather

        weather = prepare_weather(self.case) if self.weather is None else self.weather
        if weather.attrs["kind"] != "record":
            raise self.case.error(
                "manure", "the stages need a year's temperatures, and the weather has none", fix
            )
        hour_starts = weather["time"].values - np.timedelta64(1, "h")
        month = hour_starts.astype("datetime64[M]").astype(int) % 12
        celsius = weather["temperature_k"].values - 273.15
        known = np.isfinite(celsius)
        hours = np.bincount(month[known], minlength=12)
        if hours.min() < LEAST_HOURS_A_MONTH:
            name = MONTHS[int(hours.argmin())]
            raise self.case.error("manure", f"the weather has only {hours.min()} temperatures in {name}", fix)
        return np.bincount(month[known], celsius[known]) / hours

    def chosen_plan(self) -> Plan:
        """Return the scenario that the sources and the farm's totals stand for."""
        plans = self.manure.plans()
        if len(plans) > 1 and self.manure.scenario is None:
            raise self.case.error(
                "manure",
                f"there are {len(plans)} scenarios, and only one can be assessed here",
                f'Add scenario = "{plans[0].name}", or another, to [manure]',
            )
        return next(plan for plan in plans if self.manure.scenario in (None, plan.name))

    def feeding(self, key: str, group: Group) -> tuple[Diet, Animal]:
        """Return what one animal of a group eats and produces."""
        if not group.ration:
            return _typed_diet(group), _typed_animal(group)
        if self.case.ration is None:
            raise self.case.error(
                f"manure.{key}.ration", "the case has no [ration] table", "Add one, or describe the diet here"
            )
        return self.ration.fed_diet, replace(self.ration.cow, manure_kg_d=group.manure_kg_d)

    def _excreted(self, key: str, group: Group) -> Stream:
        diet, animal = self.feeding(key, group)
        try:
            return excrete(diet, animal) * group.heads
        except InputError as error:
            raise self.case.error(f"manure.{key}", error.cause, error.fix) from None

    def _stage(self, table: ManureStage, takes: dict[str, float]) -> Stage:
        system = getattr(table, "system", "")
        factors = {key: value for key, (value, _) in stage_defaults(table.type, system).items()}
        factors |= {_AS_LOSSES.get(key, key): value for key, value in table.factors.items()}
        return Stage(table.name, table.type, takes, {"b0_m3_kg": self.b0_m3_kg} | factors, system)

    def chain(self, plan: Plan) -> Chain:
        """Follow a scenario's manure through its stages."""
        herd = {group.name: self._excreted(key, group) for key, group in plan.groups.items()}
        stages = [self._stage(*pair) for pair in zip(plan.stages.values(), plan.routes(), strict=True)]
        climate = self.climate
        try:
            return run_chain(herd, stages, climate)
        except InputError as error:
            key = next(key for key, stage in plan.stages.items() if stage.name == error.key)
            raise self.case.error(f"manure.{key}", error.cause, error.fix) from None


def _typed_diet(group: Group) -> Diet:
    ge_mj_kg = stated_or_default(group, "ge_mj_kg", "feed_energy_mj_kg")
    dmi_kg_d = group.dmi_kg_d or (group.ge_mj_d or 0.0) / ge_mj_kg
    percents = group.model_dump(include={"digestibility_percent", "cp_percent", "p_percent", "k_percent"})
    return Diet(
        dmi_kg_d, dmi_kg_d * ge_mj_kg, **percents, ash_percent=stated_or_default(group, "ash_percent")
    )


def _typed_animal(group: Group) -> Animal:
    gain, weight = group.gain_kg_d or 0.0, group.weight_kg or 0.0
    growth_mj_d = growth_energy_mj_d(weight, group.mature_weight_kg, gain) if group.mature_weight_kg else 0.0
    return Animal(
        milk_kg_d=group.milk_kg_d or 0.0,
        milk_protein_percent=group.milk_protein_percent or 0.0,
        gain_kg_d=gain,
        gain_protein_kg_d=gain_protein_kg_d(gain, growth_mj_d),
        weight_kg=weight,
        young=group.young,
        manure_kg_d=group.manure_kg_d,
    )
