from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import netsim

RC = ".sweep 1MHz 10GHz 41 log\nport IN a\ncapacitor C a 0 2pF\nport OUT a\n.goal S21 above -1dB from 1MHz to 1GHz"
TANK = ".sweep 0.5GHz 2GHz 16\nport P1 a\ninductor L a m 100nH\nresistor R m n 10\ncapacitor C n b 0.25pF\nport P2 b"
CELL = "port P1 a\nline A a m z0=50 delay=20ps\ncapacitor C m 0 1pF\nline B m b z0=50 delay=20ps\nport P2 b z0=75"


def test_markers_are_exact_between_the_points():
    f = np.array([2.345e9, 77e6])
    exact = -10 * np.log10(1 + (np.pi * f * 50 * 2e-12) ** 2)
    assert netsim.traces(netsim.loads(RC), "db", at=f)["S21_db"] == pytest.approx(exact)
    levels, smith = netsim.plot(netsim.loads(RC), show="db,smith", markers=f).axes
    assert f"S21 −{-exact[0]:.4g} dB" in levels.get_title("left").splitlines()[0]
    z = 1 / (1 / 50 + 2j * np.pi * f[0] * 2e-12)
    assert f"{z.real:.4g} − j{-z.imag:.4g} Ω" in smith.get_title("left")
    with pytest.raises(netsim.NetsimError, match="covers"):
        netsim.plot(netsim.sweep(netsim.loads(RC)), show="db", markers="20GHz")


def test_goals_port_names_and_a_log_axis_on_the_users_axes():
    axes = Figure().add_subplot()
    assert netsim.plot(netsim.loads(RC), show="db", ylim=(-20, "1dB"), ax=axes) is axes.figure
    (mask,) = [line for line in axes.lines if line.get_label() == "goal"]
    assert mask.get_xydata().tolist() == [[0.001, -1], [1, -1]]
    assert [text.get_text() for text in axes.get_legend().texts] == ["S11 (IN)", "S21 (IN → OUT)", "goal"]
    assert axes.xaxis.get_major_formatter()(0.01, 0) == "10 MHz"
    assert axes.get_ylim() == (-20, 1)


def test_a_deep_stop_band_leaves_the_pass_band_readable():
    circuit = netsim.loads(f".sweep 0.1GHz 12GHz 100\n.subckt cell a b\n{CELL[10:CELL.index('port P2')]}.ends\n"
                           "port P1 a\ncell X a b repeat=50\nport P2 b")  # fmt: skip
    figure = netsim.plot(circuit, show="db")
    assert netsim.sweep(circuit).s_db.min() < -300 and figure.axes[0].get_ylim()[0] > -100
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_group_delay_shows_the_transmission_and_takes_an_aperture(cable):
    line = cable(np.linspace(1e9, 2e9, 1001), 1e-9)
    line.s *= np.exp(0.01j * np.sin(np.arange(1001) * np.pi / 5))[:, None, None]
    assert np.ptp(netsim.traces(line, "group_delay", entries="S21")["S21_group_delay"]) > 1e-9
    smooth = netsim.traces(line, "group_delay", entries="S21", aperture="2%")["S21_group_delay"]
    assert smooth[10:-10] == pytest.approx(1e-9)
    legend = netsim.plot(netsim.loads(TANK), show="group_delay").axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["S21"]


def test_the_phase_is_not_joined_across_a_null():
    notch = netsim.loads(
        ".sweep 0.5GHz 1.5GHz 20\nport P1 a\nstub S a z0=50 angle=90 f0=1GHz end=open\nport P2 a"
    )
    (line,) = netsim.plot(notch, show="phase", entries="S21").axes[0].lines
    assert np.nanmax(abs(np.diff(line.get_ydata()))) < 20
    delay = netsim.traces(notch, "group_delay", entries="S21", aperture="10%")["S21_group_delay"]
    assert np.isnan(delay[9:11]).all() and (delay[:8] > 0).all() and np.nanmax(abs(delay)) < 1e-9


def test_no_two_curves_of_a_family_look_alike(random_network):
    family = {k: random_network(3, seed=k) for k in range(3)}
    lines = netsim.plot(family, show="db", entries="S11,S21,S31,S12,S22,S32").axes[0].lines
    assert len({(line.get_color(), str(line._unscaled_dash_pattern)) for line in lines}) == 18


def test_the_pass_band_of_a_series_resonator(cli):
    found = netsim.passband(netsim.loads(TANK))
    assert found.bandwidth_hz == pytest.approx(110 / (2 * np.pi * 100e-9), rel=1e-5)
    assert np.sqrt(found.low_hz * found.high_hz) == pytest.approx(1 / (2 * np.pi * np.sqrt(25e-21)), rel=1e-6)
    assert (found.loss_db, found.ripple_db) == (pytest.approx(20 * np.log10(1.1), abs=1e-4), 0)
    Path("rc.net").write_text(RC)
    lowpass = cli("passband", "rc.net", "--json").json
    assert lowpass["low_hz"] is None and lowpass["high_hz"] == pytest.approx(
        1 / (np.pi * 50 * 2e-12), rel=1e-5
    )
    assert "S21_db" in cli("plot", "rc.net", "--at", "1GHz,2GHz", "--csv", "rc.csv").out


def test_the_bloch_wave_of_a_loaded_line():
    """Pozar's cell: a shunt susceptance in the middle of a line."""
    f = np.linspace(0.2e9, 20e9, 34)
    theta, b = 2 * np.pi * f * 40e-12, 2 * np.pi * f * 1e-12 * 50
    a = np.cos(theta) - b / 2 * np.sin(theta)
    series = 50 * (np.sin(theta) + b / 2 * np.cos(theta) - b / 2)
    found, passes = netsim.traces(netsim.loads(CELL), "bloch", at=f), abs(a) < 1
    assert passes.any() and not passes.all()
    assert found["beta_d_deg"] == pytest.approx(np.degrees(np.arccos(np.clip(a, -1, 1))), abs=1e-6)
    assert found["alpha_d_db"] == pytest.approx(8.685889638 * np.arccosh(np.maximum(abs(a), 1)), abs=1e-6)
    assert found["RB_ohm"][passes] == pytest.approx(abs(series[passes]) / np.sqrt(1 - a[passes] ** 2))


def test_a_marker_beyond_the_sweep_is_reached_by_sweeping_on():
    omega, ohms = 2 * np.pi * 3e9, 110
    reactance, slope = omega * 100e-9 - 1 / (omega * 0.25e-12), 100e-9 + 1 / (omega**2 * 0.25e-12)
    found = netsim.traces(netsim.loads(TANK), "group_delay", entries="S21", at="3GHz")
    assert found["S21_group_delay"] == pytest.approx(ohms * slope / (ohms**2 + reactance**2), rel=1e-3)
    with pytest.raises(netsim.NetsimError, match="the band"):
        netsim.plot(netsim.loads(TANK), markers="3GHz", band=("1GHz", "2GHz"))


def test_a_band_of_a_logarithmic_sweep_stays_logarithmic():
    f = netsim.traces(netsim.loads(RC), band=("10MHz", "1GHz"))["f_hz"]
    assert f == pytest.approx(np.geomspace(1e7, 1e9, len(f)))


def test_a_curve_that_lies_on_another_lets_it_show():
    lines = netsim.plot(netsim.loads(RC), show="db", entries="S11,S21,S22").axes[0].lines
    assert {line.get_label()[:3] for line in lines if line.is_dashed()} == {"S22"}


def test_a_faulty_goal_is_not_left_out_in_silence():
    with pytest.warns(netsim.NetsimWarning, match="goals are not drawn.*beneath"):
        netsim.plot(netsim.loads(RC.replace("above", "beneath")), show="db")


def test_a_second_plot_adds_to_the_users_axes_in_their_units():
    axes = Figure().add_subplot()
    axes.plot([1, 2], [-3, -3], label="mine")
    netsim.plot({"wide": netsim.loads(TANK)}, entries="S21", markers="1GHz", ax=axes)
    netsim.plot({"low": netsim.loads(TANK)}, entries="S21", band=("100MHz", "200MHz"), ax=axes)
    lines, labels = axes.get_legend_handles_labels()
    assert (
        labels == [text.get_text() for text in axes.get_legend().texts] == ["mine", "wide: S21", "low: S21"]
    )
    assert len({to_hex(line.get_color()) for line in lines}) == 3
    assert lines[2].get_xdata()[[0, -1]] == pytest.approx([0.1, 0.2])
    assert axes.get_xlim()[0] <= 0.1 and axes.get_xlim()[1] >= 2 and axes.get_ylim()[1] > -1
    assert axes.get_title("left").startswith("1: 1 GHz, wide:")
    with pytest.raises(netsim.NetsimError, match="another unit"):
        netsim.plot(netsim.loads(TANK), show="phase", ax=axes)
    axes.clear()
    netsim.plot(netsim.loads(TANK), show="phase", ax=axes)


def test_a_picture_with_several_panels_takes_the_place_of_the_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert netsim.plot(netsim.loads(TANK), show="db,phase", ax=left) is figure
    assert netsim.plot(netsim.slotted_line(3, minimum=0.1), ax=right) is figure
    assert [len(part.axes) for part in figure.subfigs] == [2, 2] and len(figure.axes) == 4
