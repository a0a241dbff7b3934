import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose, assert_array_equal

import netsim
from netsim.errors import TouchstoneError
from netsim.formats.touchstone import rows
from netsim.formats.touchstone.reader import looks_like_touchstone
from netsim.network.mixed_mode import single_ended
from tests.reference import DATA, NETLISTS, third_party

QUIRKS = json.loads((DATA / "touchstone" / "expected.json").read_text())
REPAIRED = (
    "decimal_comma title_line hash_titles descending out_of_order repeated_point v2_keyword_slips".split()
)
REFUSED_AT = {
    "bad_empty": 1,
    "bad_header_only": 2,
    "bad_short_row": 3,
    "bad_nan_value": 3,
    "bad_v2_rows_missing": 5,
}
CLEAN = (DATA / "touchstone" / "clean.s2p").read_text()
OPTIONS, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS) + "\n"
S = np.array([[[0.1 + 0.02j * k, 0.2 - 0.01j * k], [0.7 - 0.1j * k, -0.3 + 0.05j * k]] for k in (1, 2, 3)])


def version_2(ports, keywords, data, options="# GHz S RI R 50"):
    return f"[Version] 2.1\n{options}\n[Number of Ports] {ports}\n{keywords}\n[Network Data]\n{data}\n[End]\n"


def pairs(values):
    return " ".join(f"{x.real!r} {x.imag!r}" for x in np.ravel(values).astype(complex).tolist())


def assert_as_expected(network, expected):
    assert (len(network.f), network.f[0], network.f[-1]) == pytest.approx(
        (expected["npoints"], expected["f_first"], expected["f_last"]), rel=1e-15
    )
    for key, found in (("z0_first", network.z0[0]), ("s_first", network.s[0]), ("s_last", network.s[-1])):
        assert_allclose(found, np.array(expected[key]) @ [1, 1j], rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", QUIRKS)
def test_quirk(name, read):
    data, stem = (DATA / "touchstone" / name).read_bytes(), Path(name).stem
    if QUIRKS[name].get("error"):
        with pytest.raises(TouchstoneError) as caught:
            read(data, name)
        assert caught.value.location.line == REFUSED_AT[stem]
        assert caught.value.hint
    else:
        network, warnings = read(data, name)
        assert_as_expected(network, QUIRKS[name])
        assert len(warnings) == (stem in REPAIRED)


def test_files_of_instruments_and_simulators():
    folder = third_party("touchstone/real")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        assert_as_expected(netsim.read_touchstone(folder / name), expected)


@pytest.mark.parametrize(
    ("text", "repairs"),
    [
        (CLEAN.replace(" ", "\t").replace("\n", "\r"), 0),
        (CLEAN.replace(" ", ";"), 0),
        (CLEAN.replace(" ", ",").replace("\n", ",,\n"), 0),
        (CLEAN.replace(" ", ";").replace(".", ","), 1),
        (CLEAN.replace("-", "−").replace(" ", "\u00a0"), 0),
        (CLEAN.replace("0.7", "7.0D-01"), 0),
        (CLEAN.replace(" 0.2 ", "\n 0.2 "), 0),
        (CLEAN.replace(" 0.2 ", " 0.2\n"), 0),
        (CLEAN.replace("\n", " ! 1, 2\n\n"), 0),
        (CLEAN.replace("R 50", "R=50ohm"), 0),
        (CLEAN.replace("R 50", "R 50,0"), 0),
        (CLEAN.replace("R 50", "R"), 0),
        (CLEAN.replace("# ", "#"), 0),
        ("#\n" + CLEAN, 0),
        ("! Port Impedance 50 ohm\n! Gamma 1 2\n" + CLEAN, 0),
        ("2024 01 05\nBoard 3\n[draft]\n# S parameters of a filter\n" + CLEAN, 1),
        (f"{OPTIONS}\nfreq re11 im11 re21 im21\n-----\n{BODY}", 1),
        (CLEAN + "END\n", 1),
        (CLEAN + "------\n", 1),
        (f"{OPTIONS}\n# MHz S DB R 75\n{BODY}", 1),
        (CLEAN + CLEAN, 1),
        (f"{OPTIONS}\n{ROWS[2]}\n{ROWS[0]}\n{ROWS[2]}\n{ROWS[1]}", 2),
        ("! made by CST\n" + CLEAN.replace("R 50", "R 0"), 1),
        ("!Data is not renormalized\n" + CLEAN.replace(" R 50", ""), 1),
        (version_2(2, "", BODY), 1),
        (version_2(2, "[two-port data order] 21_12\n[Reference]\n50 ! a\n50", BODY), 0),
        (
            version_2(
                2, "[Begin Information]\n1 2 3\n# MHz\n[End Information]\n[Two-Port Data Order] 21_12", BODY
            ),
            0,
        ),
    ],
)
def test_other_spellings(text, repairs, read):
    network, warnings = read(text)
    assert_array_equal(network.f, [1e9, 2e9, 3e9])
    assert_allclose(network.s, S, rtol=1e-15)
    assert (network.z0 == 50).all()
    assert len(warnings) == repairs


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (CLEAN.replace("RI", "XY"), 1, "'xy'"),
        (CLEAN.replace("GHz", "GHz MHz"), 1, "'mhz'"),
        (CLEAN.replace("GHz", "Sec"), 1, "over time"),
        (CLEAN.replace("R 50", "R 0"), 1, "above 0"),
        (CLEAN.replace("R 50", "R -50"), 1, "above 0"),
        (CLEAN.replace("R 50", "R 50 60 70"), 1, "3 reference"),
        (CLEAN.replace("RI", "MA"), 2, "magnitude"),
        (BODY, 1, "no option line"),
        (CLEAN.replace("0.04", "inf"), 3, "'inf'"),
        (CLEAN.replace("0.04", "-inf"), 3, "too large"),
        (CLEAN.replace("0.04", "1e999"), 3, "too large"),
        (CLEAN.replace("0.04", "0.0.4"), 3, "'0.0.4'"),
        (CLEAN.replace("0.04", "0_4"), 3, "'0_4'"),
        (CLEAN.replace("\n1 ", "\nl "), 2, "'l'"),
        (CLEAN.replace("\n2 ", "\n-2 "), 3, "frequency"),
        (CLEAN.replace("\n2 ", "\n2,000,000 "), 3, "thousands"),
        (CLEAN.replace("\n2 ", "\noverload\n2 "), 3, "middle of the data"),
        (CLEAN.replace(" 0.04", ""), 3, "8 numbers"),
        (CLEAN.replace(" 0.02 ", " "), 2, "8 numbers"),
        (CLEAN.replace(" 0.04", " 0.04 1"), 3, "10 numbers"),
        (f"{OPTIONS}\n{ROWS[0]}\n2 0.1 0.04 0.7 0.2", 3, "5 numbers"),
        (f"{OPTIONS}\n1 nan nan nan nan nan nan nan nan\n{ROWS[1]}", 2, "'nan'"),
        (f"{OPTIONS}\n1 .1 .2 .3 .4\n2 .1 .2 .3 .4", 2, "5 numbers"),
        (CLEAN + CLEAN.replace("GHz", "MHz"), 5, "option line changes"),
        (CLEAN.replace("\n2 ", "\n! Port Impedance 50 0 60 0\n2 "), 3, "for 3 points"),
        (f"{OPTIONS}\n" + BODY.replace("\n", "\n! Port Impedance 50 0 60 0 1\n"), 3, "for each port"),
        (f"{OPTIONS}\n" + BODY.replace("\n", "\n! Port Impedance 50 0 60 0.0.\n"), 3, "for each port"),
        (version_2(2, "[Refrence] 75 75", BODY), 4, "Reference"),
        (version_2(2, "[Matrix Format] Diagonal", BODY), 4, "Diagonal"),
        (version_2(2, "[Mixed-Mode Order] D1,2 D1,2", BODY), 4, "mixed-mode"),
        (version_2(2, "[Number of Frequencies] 2", BODY), 4, "holds 3"),
        (version_2(3, "", BODY), 6, "3-port"),
        (version_2(10**9, "", BODY), 6, "needs"),
        (version_2("two", "", BODY), 3, "two"),
        (version_2(2, "", BODY) + ROWS[0], 11, "after [End]"),
        (version_2(2, "", BODY).replace("2.1", "3.0"), 1, "version"),
        ("<html><body>404</body></html>", 1, "no Touchstone data"),
    ],
)
def test_broken_files_are_refused_by_line(text, line, words, read):
    with pytest.raises(TouchstoneError) as caught:
        read(text)
    assert caught.value.location.line == line
    assert words in str(caught.value)


def test_lines_are_counted_across_blocks(read, monkeypatch):
    monkeypatch.setattr(rows, "_BLOCK_CHARACTERS", 50)
    text = "# Hz S RI\n" + "".join(f"{k} 0.5 0.25\n! note\n\n" for k in range(100))
    assert_array_equal(read(text, "a.s1p")[0].f, np.arange(100))
    with pytest.raises(TouchstoneError, match=r"a\.s1p:212:"):
        read(text.replace("\n70 0.5", "\n70"), "a.s1p")


def test_without_an_option_line_the_defaults_hold(read):
    network, (warning,) = read("1.1 0.5 90\n2 0.25 180\n", "a.s1p")
    assert "no option line" in warning
    assert network.f.tolist() == [1.1e9, 2e9]
    assert_allclose(network.s.ravel(), [0.5j, -0.25], atol=1e-15)
    with pytest.raises(TouchstoneError, match="Add an option line"):
        read("1100000000 0.5 90\n", "a.s1p")


def test_db_form_may_hold_minus_infinity(read):
    network, _ = read("# kHz S DB\n1 -inf 0\n2 -20 -90\n", "a.s1p")
    assert_allclose(network.s.ravel(), [0, -0.1j], atol=1e-15)


@pytest.mark.parametrize("surplus", [" 0.9 10", " 0 0 0 0 0 0"])
def test_surplus_columns_of_a_one_port(surplus, read):
    network, (warning,) = read(f"# MHZ S MA R  50\n!\n1 0.5 0{surplus}\n2 0.25 0{surplus}\n", "pico.s1p")
    assert network.s.ravel().tolist() == [0.5, 0.25]
    assert "read the first three as the frequency and S11" in warning


def test_the_data_overrules_a_wrong_port_count_in_the_name(read):
    network, (warning,) = read("# GHz S RI\n1 .1 0\n2 .2 0\n3 .3 0\n", "a.s2p")
    assert network.s.shape == (3, 1, 1)
    assert "1-port" in warning
    assert_allclose(read(CLEAN, "a.s4p")[0].s, S)


def test_of_repeated_points_that_differ_the_first_is_kept(read):
    network, (warning,) = read("# GHz S RI\n1 .1 0\n2 .2 0\n2 .25 0\n3 .3 0\n", "a.s1p")
    assert network.s.ravel().tolist() == [0.1, 0.2, 0.3]
    assert "0.05" in warning


@pytest.mark.parametrize("ports", [1, 3, 4, 5, 12])
@pytest.mark.parametrize("form", ["ri", "ma", "db"])
def test_any_port_count_without_an_extension(ports, form, random_network, read):
    written = random_network(ports)
    network, warnings = read(written.write_touchstone(return_string=True, form=form), "data.txt")
    assert_allclose(network.s, written.s, rtol=1e-13)
    assert not warnings


def test_a_missing_row_of_a_many_port_is_found(random_network, read):
    lines = random_network(4).write_touchstone(return_string=True).splitlines()
    del lines[-6]
    with pytest.raises(TouchstoneError, match="25 numbers") as caught:
        read("\n".join(lines), "a.s4p")
    assert caught.value.location.line == len(lines) - 6


@pytest.mark.parametrize("parameter", "zyhg")
def test_version_2_immittances_are_in_ohms_and_siemens(parameter, random_network, read):
    written = random_network(z0=[30, 80], points=1)
    data = f"1 {pairs(getattr(written, parameter))}"
    keywords = "[Two-Port Data Order] 12_21\n[Reference] 30 80"
    network, _ = read(version_2(2, keywords, data, f"# GHz {parameter} RI"))
    assert_allclose(network.s, written.s, atol=1e-12)


def test_version_1_g_is_normalised(read):
    # A series resistor of 2R has g11 = 0, g21 = 1, g12 = -1 and g22 = 2.
    network, _ = read("# GHz G RI R 75\n1 0 0 1 0 -1 0 2 0")
    assert_allclose(network.s, 0.5)


@pytest.mark.parametrize(("shape", "data"), [("Lower", [1, 2, 4, 3, 5, 6]), ("Upper", [1, 2, 3, 4, 5, 6])])
def test_triangles(shape, data, read):
    network, _ = read(version_2(3, f"[Matrix Format] {shape}", f"1 {pairs(data)}"), "a.ts")
    assert_array_equal(network.s[0], [[1, 2, 3], [2, 4, 5], [3, 5, 6]])


def test_a_reference_for_each_port_in_the_option_line(read):
    assert read(CLEAN.replace("R 50", "R 50 75"))[0].z0[0].tolist() == [50, 75]


def test_mixed_mode_order(random_network, read):
    terminals = random_network(3, points=1).s[0]
    modes = np.array([[0, 2**0.5, 0], [1, 0, 1], [-1, 0, 1]]) / 2**0.5
    mixed = modes @ terminals @ modes.T
    network, _ = read(version_2(3, "[Mixed-Mode Order] S2 C3,1\nD3,1", f"1 {pairs(mixed)}"), "a.ts")
    assert "".join(network.port_modes) == "DSC"
    assert network.z0[0].tolist() == [100, 50, 25]
    assert network.s[0, 0, 1] == mixed[2, 0]
    assert_allclose(single_ended(network).s[0], terminals, atol=1e-15)
    assert (single_ended(network).z0 == 50).all()


def test_hfss_impedances_follow_their_points_when_sorted(read):
    text = "# GHz S RI\n" + "".join(
        f"{ROWS[k]}\n! Gamma ! 0 9\n! 0 9\n! Port Impedance{40 + k} -1 0 0\n!  0 0 {60 + k} 2\n"
        for k in (2, 0, 1)
    )
    network, (_sorted,) = read(text)
    assert_array_equal(network.z0, [[40 + k - 1j, 60 + k + 2j] for k in range(3)])
    assert network.s_def == "traveling"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "2 0.9 0.3 40 0.2\n",
        version_2(
            2, "[Two-Port Data Order] 21_12\n[Reference] 75 75", BODY + "[Noise Data]\n2 0.9 0.3 40 10"
        ),
    ],
)
def test_noise(text, read):
    network, warnings = read(text)
    gamma = 0.3 * np.exp(1j * np.radians(40))
    assert not warnings
    assert len(network.f) == 3
    assert_allclose([network.nfmin_db[0], network.rn[0]], [0.9, 10])
    assert_allclose(network.z_opt[0], 50 * (1 + gamma) / (1 - gamma))


class Touches:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("protocol", [0, 2, pickle.HIGHEST_PROTOCOL])
def test_a_pickle_is_refused_unloaded(protocol, cli, tmp_path):
    mark, data = tmp_path / "loaded", pickle.dumps(Touches(tmp_path / "loaded"), protocol)
    Path("a.s2p").write_bytes(data)
    Path("a.net").write_text(".sweep 1 2 2\nport P1 a\nport P2 b\ntouchstone X a b file=a.s2p")
    with pytest.raises(TouchstoneError):
        netsim.read_touchstone("a.s2p")
    for arguments in (
        "compare a.s2p a.s2p",
        "convert a.s2p b.s2p",
        "deembed a.s2p --delay 1ps",
        "convert a.net b.csv",
    ):
        assert cli(*arguments.split()).status == 2
    assert not mark.exists()
    pickle.loads(data)
    assert mark.exists()


def test_a_pickled_network_is_called_what_it_is(read):
    with pytest.raises(TouchstoneError, match="pickle"):
        read(pickle.dumps(skrf.Network(f=[1], s=[0])))


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.net", CLEAN, True),
        ("a", "Port 1 is the input\n" + CLEAN, True),
        ("a.txt", "! note\n" * 1000 + BODY, True),
        ("a.dat", version_2(2, "", BODY), True),
        ("a.S12P", "", True),
        ("a.txt", OPTIONS, True),
        ("a.s2p", "# GHz\n.sweep 1 2 3\nport P1 a", False),
        ("a.net", "# S MA\nport P1 a", False),
        ("a.cir", "1 2 3\nV1 1 0 pwl(\n+ 1 2 3\n+4 5 6)\n.end", False),
        ("a.txt", '# Qucs 0.0.20\nPac:P1 a gnd Num="1"', False),
        ("a.net", "", False),
    ],
)
def test_telling_data_from_netlists(name, text, expected):
    assert looks_like_touchstone(name, text) is expected


def test_no_netlist_of_the_project_is_taken_for_data():
    netlists = [*DATA.rglob("*.net"), *NETLISTS.rglob("*.net")]
    assert netlists
    assert not [path for path in netlists if looks_like_touchstone("a.s2p", path.read_text("utf-8"))]


@pytest.mark.parametrize("order", ["S21_S12", "21,12", "s21 s12"])
def test_other_spellings_of_the_data_order(order, read):
    network, (warning,) = read((DATA / "formats" / "order_spelling.ts").read_text().replace("S21_S12", order))
    assert (network.s[0, 1, 0], "21_12" in warning) == (0.9, True)


@pytest.mark.parametrize(
    "word", ["+1.5E+003", "-0.0", "5e-324", "0.1000000000000000055511", "1" * 30, ".5", "07"]
)
def test_the_quick_way_to_numbers_is_exact(word, monkeypatch):
    monkeypatch.setattr(rows, "_WORTH_AN_IMPORT", 0)
    values = (np.random.default_rng(0).normal(size=600) * np.geomspace(1e-300, 1e300, 600)).tolist()
    text = " ".join(map(repr, values)) + f"\n\n\t{word} "
    assert rows.plain_rows(text, 1).values.tolist() == [*values, float(word)]
    for spoilt in ("+-1", "+", "1e", "1-2"):
        with pytest.raises(ValueError, match="convert"):
            rows.plain_rows(f"1 {spoilt}", 1)
    assert rows.plain_rows("\n \n", 1).values.size == 0


@pytest.mark.parametrize("word", ["true", "false", "null", "[1]", "{}", "1\x002", "é"])
def test_what_only_json_could_read_is_no_number(word, read, monkeypatch):
    monkeypatch.setattr(rows, "_WORTH_AN_IMPORT", 0)
    with pytest.raises(TouchstoneError, match="not a number"):
        read(f"{CLEAN}9 0 0 0 {word} 0 0 0 0\n")
