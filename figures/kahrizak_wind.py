"""Draw the Kahrizak wind sweep beside the published peaks: python figures/kahrizak_wind.py"""

from pathlib import Path

import numpy as np

import downwind
from downwind.outputs.figures.saving import save_figure
from downwind.outputs.figures.style import PALETTE, new_figure, styled

HERE = Path(__file__).resolve().parent
# Yousefi, Asadollahfardi, Elyasi and Asadi (2015), Modares Civil Engineering Journal 15(4).
PUBLISHED_MG_M3 = {2: 312, 4: 160, 6: 110}


@styled
def main() -> None:
    case = downwind.load_case(HERE.parent / "cases" / "kahrizak.toml")
    study = downwind.sweep(case, {"wind_speed_m_s": list(PUBLISHED_MG_M3), "stability_class": "C"})
    ours_mg_m3 = study.dataset["receptor_max"].sel(receptor="80 m").values.ravel() / 1000
    speeds_m_s, between = list(PUBLISHED_MG_M3), np.linspace(1.8, 6.4)
    figure = new_figure(3.2)
    axes = figure.subplots()
    axes.plot(speeds_m_s, list(PUBLISHED_MG_M3.values()), "s", color=PALETTE[1], label="Published peak")
    axes.plot(speeds_m_s, ours_mg_m3, "o", color=PALETTE[0], label="Downwind, at 80 m")
    axes.plot(between, ours_mg_m3[0] * speeds_m_s[0] / between, color=PALETTE[0], linewidth=0.8, label="1/u")
    axes.set(title="Kahrizak, with the class held at C", xlabel="Wind speed, u (m/s)", ylabel="NH₃ (mg/m³)")
    axes.set(xticks=speeds_m_s, ylim=(0, None))
    axes.grid(True)
    figure.legend(loc="outside lower center", ncols=3)
    print(save_figure(figure, HERE, "kahrizak_wind", ["png"]))


if __name__ == "__main__":
    main()
