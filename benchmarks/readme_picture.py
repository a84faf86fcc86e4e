"""Draw the README's picture from two of the OpenFAST runs of `whole_life.py`."""

from pathlib import Path

from _common import argument_parser
from _openfast_runs import TRANSIENT, cached_run, metrics, rosco, turbulent
from whole_life import NAME, SEED, WITH_IPC, ours

from rtctrl.fatigue import welch_spectrum
from rtctrl.files._outb import read_output
from rtctrl.study.report._html import COLOURS, new_figure
from rtctrl.turbine._catalogue import load_turbine

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "tower-fatigue.png"
WIND = 19.0
SHOWN = 300.0  # s of the history


def main() -> None:
    runs = argument_parser(__doc__).parse_args().runs
    controllers = {
        "ROSCO": (rosco(NAME, runs), COLOURS[1]),
        "rtctrl": (ours(load_turbine(NAME), WITH_IPC), COLOURS[0]),
    }
    figure, (history, spectrum) = new_figure(1, 2, height=3.4)
    history.get_gridspec().set_width_ratios([2, 1])
    for name, (controller, colour) in controllers.items():
        result = cached_run(turbulent(NAME, controller, WIND, SEED), runs)
        output = read_output(result)
        kept = output.time >= TRANSIENT
        time, moment = output.time[kept], output["TwrBsMyt"][kept] / 1e3
        label = f"{name}: DEL {metrics(result)['tower_del'] / 1e3:.1f} MN m"
        history.plot(time, moment, color=colour, linewidth=0.9, label=label)
        frequency, density = welch_spectrum(moment, time[1] - time[0], segment=100.0)
        spectrum.plot(frequency, density, color=colour, linewidth=1.3)
    history.set(xlim=(TRANSIENT, TRANSIENT + SHOWN), xlabel="Time, s", ylabel="Tower base, MN m")
    spectrum.set(xlim=(0, 0.5), ylim=(0, None), xlabel="Frequency, Hz", ylabel="(MN m)²/Hz")
    history.legend(ncols=2, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1))
    figure.savefig(PICTURE, dpi=120)


if __name__ == "__main__":
    main()
