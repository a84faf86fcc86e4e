from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from rtctrl import InputError
from rtctrl.openfast.importing import _rotor_tables
from rtctrl.openfast.importing._aerodyn import _aerofoil, _polar, read_aero_blade
from rtctrl.openfast.importing._bem import ANGLES, section_loads
from rtctrl.openfast.importing._blade import read_blade
from rtctrl.openfast.importing._rosco import overlay_performance
from rtctrl.openfast.importing._turbine import _rotor
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor


class Polar:
    """Hands CCBlade our polar unsmoothed."""

    def __init__(self, lift, drag):
        self.lift, self.drag = lift, drag

    def evaluate(self, angle, reynolds):
        return np.interp(angle, ANGLES, self.lift), np.interp(angle, ANGLES, self.drag)


@pytest.mark.parametrize(("wind", "pitch"), [(10, 0), (6.5, 0), (18, 15), (25, 10)])
def test_section_loads_match_ccblade(reference, wind, pitch):
    ccblade = pytest.importorskip("wisdem.ccblade.ccblade")
    blade = replace(
        read_aero_blade(reference("nrel5mw"), 1.2),
        axial_drag=True,
        swirl_drag=True,
        load_polars=None,
    )
    radius, speed, inner = blade.hub_radius + blade.span, 1.2, slice(1, -1)
    ours = section_loads(blade, radius, wind, speed * radius, blade.twist + np.radians(pitch))
    polars = [Polar(*node[:2]) for node in blade.polars.swapaxes(0, 1)[inner]]
    shape = (radius[inner], blade.chord[inner], np.degrees(blade.twist[inner]), polars)
    rotor = ccblade.CCBlade(*shape, radius[0], radius[-1], rho=1.0, shearExp=0.0)
    theirs, _ = rotor.distributedAeroLoads(wind, speed * 30 / np.pi, pitch, 0.0)
    assert ours.normal[inner] == pytest.approx(theirs["Np"], rel=1e-3)
    assert ours.driving[inner] == pytest.approx(theirs["Tp"], rel=1e-3, abs=0.02)


def test_a_blade_bends_to_the_published_tip_deflection(reference, monkeypatch):
    """About 5.4 m at rated wind for the NREL 5 MW (Jonkman et al. 2009, figure 9-1)."""
    deck, turbine, shapes = reference("nrel5mw"), load_turbine("nrel5mw"), []
    blade, shape_of = read_aero_blade(deck, 1.27), _rotor_tables._shape
    monkeypatch.setattr(_rotor_tables, "TIP_SPEED_RATIOS", np.array([7.0, 8, 9, 10]))
    monkeypatch.setattr(_rotor_tables, "PITCHES", np.array([0.0, 0.1, 0.2, 0.3]))
    monkeypatch.setattr(
        _rotor_tables, "_shape", lambda *a: shapes.append(shape_of(*a)) or shapes[-1]
    )
    elasticity = read_blade(deck).elasticity(blade.span)
    _rotor_tables.compute_tables(blade, elasticity, turbine.rotor, turbine.operation, 90.0)
    tips = [shape.position[0, -1, 0] for shape in shapes]
    assert tips[-1] - tips[0] == pytest.approx(5.4, rel=0.08)
    assert tips[-1] == pytest.approx(tips[-2], abs=0.01)


def test_a_flapped_aerofoil_is_read_with_its_flap_at_rest(reference, tmp_path):
    table = "1 Re\n{} UserProp\n2 NumAlf\n-180 {lift} 0.01 0\n180 {lift} 0.01 0\n"
    tables = [table.format(flap, lift=0.5 + flap / 50) for flap in (-10, 0, 10)]
    (tmp_path / "foil.dat").write_text("3 NumTabs\n" + "".join(tables))
    aero = reference("bar10").module("AeroDyn")
    assert _polar(aero, _aerofoil(aero, tmp_path / "foil.dat"))[0] == pytest.approx(0.5)


def test_only_the_minnema_pierce_model_takes_lift_off_the_polars(reference):
    deck = reference("nrel5mw")
    blade, working = read_aero_blade(deck, 1.27), np.searchsorted(ANGLES, np.radians(4))
    # The DU25 polar at node 8 lies above its own attached-flow line; the tip's lies below.
    attached = 6.4462 * (ANGLES[working] - np.radians(-3.2))
    assert blade.polars[0, 8, working] > 1.1 * attached
    assert blade.load_polars[0, 8, working] == pytest.approx(attached, rel=0.015)
    assert blade.load_polars[0, -3, working] == pytest.approx(
        blade.polars[0, -3, working], rel=1e-3
    )
    deck.module("AeroDyn").set(UA_Mod=4)
    assert read_aero_blade(deck, 1.27).load_polars is None


def performance_file(path, ratios, pitches, power):
    rows = [pitches, ratios, [10.0], *power, *np.full_like(power, 0.5), *power]
    path.write_text("# made up\n" + "\n\n".join(" ".join(map(str, row)) for row in rows))
    return path


def test_a_performance_file_rules_where_it_has_values(tmp_path):
    turbine = load_turbine("nrel5mw")
    ratios, pitches = np.arange(4.0, 11), np.arange(0.0, 20, 2)
    power = 0.9 * SteadyRotor(turbine).power_coefficient(ratios[:, None], np.radians(pitches))
    file = performance_file(tmp_path / "Cp_Ct_Cq.txt", ratios, pitches, power)
    merged = overlay_performance(turbine.tables, file)
    rotor = SteadyRotor(turbine.model_copy(update={"tables": merged}))
    assert rotor.power_coefficient(7, np.radians(4)) == pytest.approx(power[3, 2], rel=1e-3)
    assert rotor.coefficient("thrust", 7, 0.1) == pytest.approx(0.5, rel=1e-3)
    assert (merged.torque[0], merged.torque[-1]) == (
        turbine.tables.torque[0],
        turbine.tables.torque[-1],
    )


@pytest.mark.parametrize("kept", [0, 10, 100, 400])
def test_a_cut_off_performance_file_is_refused(tmp_path, kept):
    file = performance_file(tmp_path / "t.txt", np.arange(4.0, 11), np.arange(9.0), np.ones((7, 9)))
    file.write_text(file.read_text()[:kept] + "\n")
    with pytest.raises(InputError, match="--compute-tables"):
        overlay_performance(load_turbine("nrel5mw").tables, file)


@settings(max_examples=3, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(name=st.sampled_from(["nrel5mw", "nrel2p8", "iea15mw"]), tip_speed=st.floats(55, 110))
@example(name="nrel2p8", tip_speed=106.4)  # 16 rpm bends its tip into a negative inflow
def test_any_rotor_at_any_speed_has_finite_tables_under_the_betz_limit(reference, name, tip_speed):
    deck, turbine = reference(name), load_turbine("nrel5mw")
    speed, structure = tip_speed / deck.rotor_radius, read_blade(deck)
    rotor = turbine.rotor.model_copy(update=_rotor(deck, structure))
    operation = turbine.operation.model_copy(update={"rated_speed": speed})
    blade = read_aero_blade(deck, speed)
    bending = structure.elasticity(blade.span)
    tables = _rotor_tables.compute_tables(blade, bending, rotor, operation, deck.hub_height)
    assert np.isfinite([tables.torque, tables.thrust, tables.root_moment]).all()
    assert 0.4 < np.max(np.array(tables.tip_speed_ratio)[:, None] * tables.torque) < 16 / 27
