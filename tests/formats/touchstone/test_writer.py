import csv

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose, assert_array_equal

import netsim
from netsim.formats.tables import write_csv
from netsim.formats.touchstone import writer
from netsim.network.references import make_network, renormalize
from tests.reference import DATA


def by_scikit_rf(path):
    network = skrf.Network()
    network.s_def = None  # Else it overrules the file.
    network.read_touchstone(str(path))
    network.s_def = network.s_def or "power"
    return network


READERS = netsim.read_touchstone, by_scikit_rf


@pytest.fixture(autouse=True)
def several_blocks(monkeypatch):
    monkeypatch.setattr(writer, "_BLOCK_ENTRIES", 12)


@pytest.mark.parametrize("form", ["RI", "ma", "DB"])
@pytest.mark.parametrize(
    ("z0", "version"), [([75], "1.0"), ([50, 50], "1.0"), ([50, 75], "2.0"), ([1, 2, 3, 4, 5], "2.0")]
)
def test_full_precision(form, z0, version, random_network, tmp_path):
    network = random_network(len(z0), z0)
    written = netsim.write_touchstone(network, tmp_path / f"a.s{len(z0)}p", form=form)
    assert written.version == version
    assert ("[Version]" in written.path.read_text()) == (version == "2.0")
    for reader in READERS:
        back = reader(written.path)
        assert_array_equal(back.f, network.f)
        assert_array_equal(back.z0, network.z0)
        assert_allclose(back.s, network.s, rtol=0 if form == "RI" else 4e-15)


@pytest.mark.parametrize("s_def", ["power", "pseudo", "traveling"])
def test_odd_references_are_renormalised_or_kept_and_the_file_says_which(s_def, random_network, tmp_path):
    network = random_network(2, np.linspace([75, 20 + 5j], [75, 0.001 - 9j], 7), s_def)
    with pytest.warns(netsim.NetsimWarning, match="renormalised from .* to 75 ohm"):
        plain = netsim.write_touchstone(network, tmp_path / "plain.s2p")
    own = netsim.write_touchstone(network, tmp_path / "own.s2p", reference="own")
    asked = netsim.write_touchstone(network, tmp_path / "asked.s2p", reference="1k")
    for written, z0 in ((plain, 75), (own, network.z0), (asked, 1000)):
        assert written.notes[0] in written.path.read_text()
        for reader in READERS:
            assert (reader(written.path).z0 == z0).all()
            assert_allclose(reader(written.path).z, network.z, rtol=1e-9)


def test_a_thru_has_no_z_but_can_be_renormalised():
    thru = make_network(np.array([1.0, 2.0]), np.array([[[0, 1], [1, 0]]] * 2), 50)
    t = 2 * np.sqrt(25 * 75) / 100
    assert_allclose(renormalize(thru, [25, 75]).s, [[[0.5, t], [t, -0.5]]] * 2, atol=1e-15)


def test_a_guide_below_cutoff_keeps_its_tiny_transmission():
    z, decay = 300j, np.exp(-200)
    guide = make_network(np.array([1.0]), np.array([[[0, decay], [decay, 0]]]), z, s_def="traveling")
    s = renormalize(guide, 50).s[0]
    assert_allclose([s[0, 0], s[1, 0]], [(z - 50) / (z + 50), 4 * 50 * z / (z + 50) ** 2 * decay], rtol=1e-13)


def test_a_reference_against_which_s_does_not_exist():
    active = make_network(np.array([1.0]), np.array([[[3.0]]]), 1)
    with pytest.raises(netsim.NetsimError, match="positive resistance"):
        renormalize(active, 5j)
    with pytest.raises(netsim.NetsimError, match="oscillates"):
        renormalize(make_network(np.array([1.0]), np.array([[[5 / 3]]]), 1), 4)


def test_zero_is_finite_in_db_form(cable, tmp_path):
    path = netsim.write_touchstone(cable([0, 1e9], 1e-9), tmp_path / "a.s2p", form="DB").path
    table = np.loadtxt(path, comments=["!", "#"])
    assert np.isfinite(table).all()
    assert table[:, 1].max() < -1000


def test_names_and_comments_stay_comments(random_network, tmp_path):
    network = random_network()
    network.name, network.port_names = "滤波器\n# MHz Z", ["in\r1 2 3", "Ω"]
    network.comments = " Gamma 1 2\r# Hz\n Port Impedance 1 0 1 0\nMeasured by Zoë"
    path = netsim.write_touchstone(network, tmp_path / "滤波器.s2p").path
    for reader in READERS:
        assert_array_equal(reader(path).s, network.s)
        assert "Zoë" in reader(path).comments
        assert reader(path).port_names == ["in 1 2 3", "Ω"]


@pytest.mark.parametrize(("noise_f", "version"), [([1e9, 1.5e9], "1.0"), ([2e9, 9e9], "2.0")])
def test_noise_survives(noise_f, version, random_network, tmp_path):
    network = random_network()
    network.set_noise_a(skrf.Frequency.from_f(noise_f, unit="Hz"), [0.5, 0.7], [0.3j, -0.2 + 0.1j], [8, 9])
    written = netsim.write_touchstone(network, tmp_path / "a.s2p", reference=75)
    assert written.version == version
    for reader in READERS:
        assert_allclose(reader(written.path).noise, network.noise, rtol=1e-12)


def test_points_are_written_rising(random_network, tmp_path):
    network = random_network()
    order = [3, 0, 0, 1]
    path = netsim.write_touchstone(
        make_network(network.f[order], network.s[order], 50), tmp_path / "a.ts"
    ).path
    assert_array_equal(by_scikit_rf(path).s, network.s[[0, 1, 3]])


@pytest.mark.parametrize(
    ("name", "choices"),
    [
        ("a.s3p", {}),
        ("a.y2p", {}),
        ("a.csv", {}),
        ("none/a.s2p", {}),
        ("a.s2p", {"form": "polar"}),
        ("a.s2p", {"reference": -50}),
        ("a.s2p", {"reference": 50 + 1j}),
        ("a.s2p", {"reference": [1, 2, 3]}),
    ],
)
def test_refusals_write_nothing(name, choices, random_network, tmp_path):
    with pytest.raises(netsim.NetsimError):
        netsim.write_touchstone(random_network(), tmp_path / name, **choices)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_leaves_the_earlier_file(random_network, tmp_path, monkeypatch):
    def interrupted(*_):
        yield "# Hz S RI R 50\n"
        raise KeyboardInterrupt

    path = tmp_path / "a.s2p"
    path.write_text("earlier")
    monkeypatch.setattr(writer, "_blocks", interrupted)
    with pytest.raises(KeyboardInterrupt):
        netsim.write_touchstone(random_network(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_csv_keeps_digits_and_keeps_text_as_text(tmp_path):
    write_csv(tmp_path / "a.csv", ["=A1", "x"], [["-µ", 'a,"b"\nc', None], np.array([-1 / 3, np.nan, 2])])
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["'=A1", "x"], ["'-µ", repr(-1 / 3)], ['a,"b" c', ""], ["", "2.0"]]


def test_comments_stay_and_names_follow_their_ports(tmp_path):
    netsim.convert(DATA / "formats" / "comments_names.s3p", tmp_path / "a.s2p", ports=[3, 1])
    netsim.convert(tmp_path / "a.s2p", tmp_path / "b.s2p")
    comments = [line[1:].strip() for line in (tmp_path / "b.s2p").read_text().splitlines() if line[0] == "!"]
    assert comments[1:-1] == [
        *("Frequency plan: band A only", "bias 5 V", "Frequency offset: 10 MHz", "temperature 25 C"),
        *("Port[1] = ISO", "Port[2] = IN"),
    ]
    assert [reader(tmp_path / "b.s2p").port_names for reader in READERS] == [["ISO", "IN"]] * 2


def test_what_netsim_adds_is_ascii(random_network, tmp_path):
    network = random_network()
    network.name = "pad r=50 Ω"
    assert "r=50 ohm" in netsim.write_touchstone(network, tmp_path / "a.s2p").path.read_text("ascii")


def test_noise_above_the_last_point_is_left_out(random_network, tmp_path):
    network = random_network()
    network.set_noise_a(skrf.Frequency.from_f([1.9e9, 2e9], unit="Hz"), [0.5, 0.7], [0.3j, 0.1j], [8, 9])
    with pytest.warns(netsim.NetsimWarning, match="noise data is left out"):
        netsim.convert(network, tmp_path / "a.ts", band=(1e9, 1.5e9))
    assert "Noise" not in (tmp_path / "a.ts").read_text()


def test_noise_without_resistance_is_counted_rightly(read, tmp_path):
    network, _ = read("# GHz S RI R 50\n1 0 0 2 0 0 0 0 0\n2 0 0 2 0 0 0 0 0\n1 0 0 0 0\n2 0 0 0 0\n")
    text = netsim.write_touchstone(network, tmp_path / "a.ts").path.read_text()
    assert "[Number of Noise Frequencies] 2" in text
    assert netsim.read_touchstone(tmp_path / "a.ts").noise_freq.f.tolist() == [1e9, 2e9]


def test_typed_values_stay_short_and_computed_ones_exact(tmp_path):
    f, path = np.array([1e9, 2e9]), tmp_path / "x.s1p"
    netsim.write_touchstone(make_network(f, np.full((2, 1, 1), 0.1 - 0.3j), 50), path)
    assert path.read_text().splitlines()[-1] == "2000000000.0 0.1 -0.3"
    s = np.exp(1j * np.arange(1, 201.0)).reshape(2, 10, 10) / 3
    netsim.write_touchstone(make_network(f, s, 50), path.with_suffix(".s10p"))
    for read in READERS:
        assert_array_equal(read(path.with_suffix(".s10p")).s, s)
