"""Puffs over terrain in the workbench."""

import shutil
from pathlib import Path

from small_cases import HOUR, LIMIT, PAD, write_case


def test_a_trial_in_a_valley_is_searched_and_outlined_at_once(server, folder, client):
    shutil.copy(Path(__file__).parents[2] / "cases" / "valley.tif", folder)
    write_case(
        folder,
        site={"roughness_m": 0.1},
        weather={"hours": [HOUR | {"wind_speed_m_s": 0, "stability_class": "F", "mixing_height_m": 30}]},
        dispersion={"scheme": "puff", "refinement": 0.5},
        terrain={"file": "valley.tif"},
        sources=[PAD | {"emissions": {"odour": "2.6 ou/m2/s"}}],
        criteria=[LIMIT],
    )
    answer = client.ask("zones")
    assert answer["searched"] and answer["criteria"][0]["rings"]
