import numpy as np
import pytest

import netsim
from netsim.constants import C0
from netsim.media.catalogues.reading import products

PER_100_FT = 30.48


def z0_of(text):
    return netsim.loads(f"port P a\n{text}")["S"].s(1e10)


@pytest.mark.parametrize(
    ("name", "megahertz", "published"),
    [
        ("RG-213/U", [1, 10, 100, 1000], [0.17, 0.55, 1.9, 8.0]),
        ("LMR-400", [150, 900, 2500], [1.5, 3.9, 6.8]),
        ("lmr240", [150, 900, 2500], [3.0, 7.6, 12.9]),
        ("RG316", [100, 900], [8.3, 27.3]),
    ],
)
def test_a_cable_has_its_makers_loss(name, megahertz, published):
    """The makers' tables, in dB per 100 ft, are rounded and not quite smooth."""
    wave = netsim.medium(name).at(np.array(megahertz) * 1e6)
    assert wave.alpha_db_per_m * PER_100_FT == pytest.approx(published, rel=0.06)


@pytest.mark.parametrize("cable", products("cables"), ids=lambda cable: cable.name)
def test_every_cable_is_near_its_nominal_impedance(cable):
    assert cable.source
    assert netsim.medium(cable.name).at(1e9).z0.real == pytest.approx(cable.values.get("z0", 50), rel=0.02)


def test_a_cable_is_causal():
    response = netsim.time_response(
        netsim.loads(".sweep 0 1GHz 2\nport P a\nline T a b medium=RG58 l=10m\nport Q b")
    )
    early = response.t < 10 / (0.66 * C0) - 3e-9
    assert abs(response.step["S21"][early]).max() < 1e-3 < 0.9 < response.step["S21"][-1]


def test_a_laminate_gives_its_values_and_yields_to_those_beside_it():
    board = "stub S a medium={} h=0.5mm w=1mm l=5mm end=open"
    spelled = z0_of(board.format("microstrip er=3.66 tand=0.0037 f_ref=10GHz t=17.5um"))
    assert z0_of(board.format("microstrip laminate=ro4350b t=0.5oz")) == pytest.approx(spelled)
    assert z0_of(".medium m microstrip er=9\n" + board.format("m laminate=RO4350B t=0.5oz")) == pytest.approx(
        spelled
    )
    overridden = ".medium m microstrip er=3.66 laminate=RO4003C tand=0.0037 t=0.5oz\n" + board.format("m")
    assert z0_of(overridden) == pytest.approx(spelled)
    layers = (
        ".section s\nlayer g metal=ground\nlayer c h=1mm laminate=FR-4\nrect r w=1mm y=1mm h=1oz metal=signal"
    )
    section = netsim.loads(f"{layers}\n.ends\nport P a\nstub S a medium=s l=1mm end=open")["S"].element.medium
    assert (section.shapes[1].er, section.shapes[2].h) == (4.4, pytest.approx(35e-6))
    with pytest.raises(netsim.NetsimError, match="Did you mean 'RO4350B'"):
        z0_of(board.format("microstrip laminate=RO4350"))


def test_a_users_own_name_takes_precedence():
    own = z0_of(".medium RG213 ideal z0=75 vf=1\nstub S a medium=rg213 l=1mm end=open")
    assert own == pytest.approx(z0_of("stub S a z0=75 vf=1 l=1mm end=open"))


def test_describe_lists_them_with_their_sources(cli):
    assert "RO4350B" in cli("describe").out and "[1]" in cli("describe", "cables").out
    assert cli("describe", "RT/duroid5880", "--json").json["laminates"][0]["values"]["er"] == 2.2
