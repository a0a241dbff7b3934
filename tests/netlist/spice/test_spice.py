"""What ngspice cannot vouch for: other vendors' forms, libraries, warnings and mistakes."""

import pickle

import numpy as np
import pytest

import netsim
from netsim.errors import NetsimError, NetsimWarning

F = np.array([0.1e9, 1e9, 2.5e9])
S = 2j * np.pi * F
ONE_PORT = "Title\nV1 a 0 portnum 1\n"
TWO_PORT = ONE_PORT + "V2 b 0 portnum 2\n"


def impedance_of(circuit):
    s = netsim.sweep(circuit, F).s[:, 0, 0]
    return 50 * (1 + s) / (1 - s)


def impedance(body):
    return impedance_of(netsim.loads(ONE_PORT + body, dialect="spice"))


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("R1 a 0 0", 0),
        ("R1 a 0 2500m", 2.5),
        ("G1 a 0 a 0 400M", 2.5),
        ("R1 a x 2.5e-2kOhm\nC1 x 0 1E3fF\nV3 x y 5\nR2 y 0 1e300", 25 + 1e12 / S),
        ("R1 a Net-(R1-Pad2) 7\nB1 Net-(R1-Pad2) 0 I=V(Net-(R1-Pad2))/3", 10),
        ("X1 a d(0) s\nR1 (d(0),0) 3\n.subckt s(p q(1))\nR1 p q(1) 7\n.ends", 10),
        ("R1 a 0 {tbl(2,1,20,3,40)}", 30),
        ("B1 a 0 I=V(a)*(0.02+g(-2)*1m)\n.func g(x) {pwr(x,3)}", 1 / 0.012),
        ("R1 a 0 10 tc1=0.01\n.temp 0\n.control\nset temp = 127\nrun\n.endc", 20),
        ("C1 a 0 Q='3p*V(a)'", 1 / (S * 3e-12)),
        ("G1 a 0 VALUE={3p*DDT(V(a))}", 1 / (S * 3e-12)),
        ("R1 a x 5\nV3 x 0 DC v AC 1 90 PULSE(0 {v} 1n) distof1 1\nI1 a 0 pwl(0 0 1 1) r=0\n.param v=1", 5),
        ("L1 a 0 0.003µH", S * 3e-9),
        (
            'L1 a 0 5n Rser=2 Rpar=900 Cpar=.1p Ipk=1 mfg="A, B" noiseless',
            parallel(S * 5e-9 + 2, 900, 1e13 / S),
        ),
        ("C1 a 0 2p Rser=1 Lser=1n Rpar=0 Cpar=0 V=50 m=2", (5e11 / S + 1 + S * 1e-9) / 2),
        (".param r=0\nC1 a 0 2p Rpar={r}", 5e11 / S),
        ("C1 a 0 Q=3p*x", 1 / (S * 3e-12)),
        (
            "L1 a 0 4n Rser=1\nL2 x 0 9n Rser=7\nR1 x 0 0\nK L1 L2 1",
            1 + S * 4e-9 - (S * 6e-9) ** 2 / (S * 9e-9 + 7),
        ),
        ("L1 a x 1n\nL2 x y 1n\nL3 y 0 1n\nK1 L1 L2\n+ L3 0.5", S * 6e-9),
        ("R1 a 0 RMOD 10\n.MODEL RMOD RES(R=3 TC1=0.01 T_ABS=37)", 33),
        ("R1 a 0 10 TC=0.01,0.001\n.temp 37", 12),
        ("V3 a 0 AC 1 Rser=20", 20),
        ("G1 a 0 a 0 laplace={1/(1m*sqrt(s/(2*pi)))}", 1e-3 * np.sqrt(1j * F)),
        ("G1 a 0 a 0 Laplace = 1 / (5 + 2n * S) ** 2 window=1u", (5 + 2e-9 * S) ** 2),
        ("G1 a 0 LAPLACE {V(a, 0)} = {1/(1e-3*(-s*s/4/pi/pi)^0.25)}", 1e-3 * np.sqrt(F)),
        ("G1 a 0 LAPLACE a 0 1, 1n / 20, 0, 1e-19", (20 + 1e-19 * S**2) / (1 + 1e-9 * S)),
        ("Vs a x 0\nH1 x 0 Vs laplace='3+s*1n'", 3 + S * 1e-9),
        ("Vs a x 0\nR1 x 0 10\nF1 a 0 Vs laplace={s*1n}", 10 / (1 + S * 1e-9)),
        ("Vs a x 0\nE1 x 0 VALUE {I(Vs)*{r}}\n.param r 42", 42),
        ("R1 a 0 10\nB1 a 0 I=3*I(R1)", 2.5),
        ("R1 a 0 10\nF1 a 0 V1 0.5", 15),
        ("R1 a 0 {table(2.5, 1,10, 2,20, 3,50) + limit(9,1,4) + if(1<>2 & 1,1,0)}", 40),
        (".param twice(x)='2*x' \n.param a = 1 + 2, b = twice (a)\nR1 a 0 b", 6),
        ("R1 a \\\\\n 0 7", 7),
        ("R1 a $N_0001 7\nX1 $N_0001 s\nR2 $G_X 0 1\n.subckt s p\nR1 p $G_X 2\n.ends", 10),
        ("X1 a 0 s PARAMS: R=7\n.SUBCKT s 1 2 PARAMS:\nR1 1 2 {R}\n.ENDS", 7),
        ("X1 a 0 s r=7 z={2*r}\n.subckt s 1 2 r=1 z=1\nR1 1 2 {z+r}\n.ends", 21),
        ("X1 a a 0 s\n.subckt s 1 1 0\nR1 1 0 7\n.ends\n.ends", 7),
        ("T1 a 0 0 0 LEN=0.014 R=0 L=250n G=0 C=100p", 50 * np.tanh(S * 7e-11)),
        (".param unused={nothing_like_it(1)} also={2*unused}\nR1 a 0 7", 7),
    ],
)
def test_impedance(body, expected):
    np.testing.assert_allclose(impedance(body), expected, rtol=1e-9, atol=1e-12)


def test_hspice_ports_and_sweeps():
    circuit = netsim.loads("Title\nP2 b 0 port=2 z0=75\nP1 a 0 port=1\nR1 a b 0\n.ac poi 2 1g 3g\n.lin\n.end")
    network = netsim.sweep(circuit)
    assert network.f.tolist() == [1e9, 3e9]
    np.testing.assert_allclose(network.s[:, 0, 0], 0.2)


@pytest.mark.parametrize(
    ("lines", "f"),
    [
        (".sp lin 2 1g 2g", [1e9, 2e9]),
        (".ac lin 2 5g 6g\n.sp lin 3 1g 2g 0\n.tran 1n 1u", [1e9, 1.5e9, 2e9]),
        (".sp dec {n} {low} 1g\n.param n=1 low=10meg", [1e7, 1e8, 1e9]),
        (".control\nSP LIN 2 1G 3G\nlet x = db(S_1_1)\n.endc", [1e9, 3e9]),
        (".sp lin 2 1g 2g\n.control\nsp lin 9 1 2\n.endc", [1e9, 2e9]),
    ],
)
def test_sweep(lines, f):
    np.testing.assert_allclose(netsim.loads(f"{ONE_PORT}R1 a 0 1\n{lines}").f, f)


def test_parameters_can_be_set_through_subcircuits():
    deck = (
        f"{ONE_PORT}.param Rx=1 f=2\nX1 a s\n.subckt s p\nX1 p t\n.ends\n.subckt t p\nR1 p 0 {{rx*f}}\n.ends"
    )
    circuit = netsim.loads(deck, {"rx": 10})
    np.testing.assert_allclose(impedance_of(circuit), 20)
    np.testing.assert_allclose(impedance_of(circuit.with_params({"f_": 3})), 30)


@pytest.mark.parametrize(
    ("body", "message", "expected"),
    [
        ("R1 a 0 1\n.sp lin 2 1MHz 1GHz", "4:11: .*'1MHz' as 1 millihertz", 1),
        ("R1 a 0 2Mohm", "milliohm", 2e-3),
        ("R1 a 0 100M", "for mega, write 100meg", 0.1),
        ("R1 a 0 {r}\n.param r=1M", "for mega", 1e-3),
        ("R1 a 0 {20+(-2)**3}", "keeps its sign", 12),
        ("R1 a x 5\nV2 x 0 z0 75", "no portnum", 5),
        ("R1 a 0 1 tc1=1\n.control\nrun\noption temp=99\nrun\n.endc", "option has no effect", 1),
        ("R1 a 0 1 tc1=1\n.temp 30\n.temp 28", "28 alone", 2),
        ("X1 a s\n.subckt s p\n.options temp=28\nR1 p 0 1 tc1=1\n.ends", "parts of s alone", 2),
        ("X1 a s\n.subckt s p\n.ac lin 2 1 2\nR1 p 0 1\n.ends", "no effect inside", 1),
        ("R1 a 0 m\n.model m r r=1\n.model m r r=2", "6?:1: the model m is defined again", 1),
        ("X1 a a s\n.subckt s p 0\nR1 p 0 7\n.ends", "pin 2 of s is left open", 7),
        ("X1 a 0 s\n.subckt s p p\nR1 p 0 7\n.ends", "an earlier pin", 7),
        (".global g\nR1 g 0 3\nX1 a 0 s\n.subckt s p g\nR1 p g 7\n.ends", "left open", 10),
        ("C1 a 0 Q=1p*x+5p*atan(sinh(x/5))", "C1 depends on its DC bias", 1 / (S * 2e-12)),
        ("C1 a 0 Q=c*atan(sinh((x-1)/2))\n.param c=2p", "at 0 V", np.cosh(0.5) / (S * 1e-12)),
        ("C1 a 0 Q=1p*(x/(2+x)+x*sqrt(abs(x))+(x+1)**2+2**x-x)", "at 0 V", 1e12 / (S * (1.5 + np.log(2)))),
        ("C1 a 0 Q=x*max(3p-1p*x,1p)+if(x<9,1p*x,0)+table(x,-1,-1p,1,1p)", "at 0 V", 1 / (S * 5e-12)),
        ("C1 a 0 C='3p/(1+V(a)**2)'", "at 0 V", 1 / (S * 3e-12)),
        ("C1 a 0 {3p*(1+V(a))}", "at 0 V", 1 / (S * 3e-12)),
        ("C1 a 0 poly 3p 1p 2p", "at 0 V", 1 / (S * 3e-12)),
        ("C1 a 0 cm 3p\n.model cm cap(c=1 vc1=0.1)", "at 0 V", 1 / (S * 3e-12)),
        ("G1 a 0 VALUE={3p*exp(-V(a))*ddt(1+V(a))}", "at 0 V", 1 / (S * 3e-12)),
        ("L1 a 0 Flux=2n*tanh(x/0.5)", "at 0 A", S * 4e-9),
        ("G1 a 0 FREQ {V(a)} = (1g,-20,0) (2g,-20,0)\n.ac lin 2 1g 3g", "its ends are held", 10),
        ("R1 a 0 4k7", "read as 4.7k", 4700),
        ("R1 a 0 5x", "prefix", 5),
        ("R1 a 0 {agauss(7,1,3)}", "nominal", 7),
        ("R1 a 0 {r}\n.param r=1\n.param r=2", "defined again", 2),
        ("R1 a 0 {r}\n.step param r list 3 4", "not run", 3),
        ("R1 a 0 1\n.options rshunt=1k", "rshunt", 1),
        ("R1 a 0 1\n.control\nalter r1 2\n.endc", "alter has no effect", 1),
        ("R1 a 0 1\n.end\nR2 a 0 1", "after .end", 1),
        ("X1 a s rr=2\n.subckt s p r=1\nR1 p 0 {r}\n.ends", "no use of 'rr'. Did you mean 'r'", 1),
        ("X1 a s\n.subckt s p\nR1 p 0 1\n.ends\n.subckt s p\nR1 p 0 2\n.ends", "first definition counts", 1),
        ("X1 a x s\nR1 x 0 2\n.subckt s p gnd\nR1 p GND 1\n.ends", "not grounded", 3),
        (".param r=3\nX1 a s z={r}\n.subckt s p r=1 z=1\nR1 p 0 {z}\n.ends", "from outside X1", 3),
    ],
)
def test_warning(body, message, expected):
    with pytest.warns(NetsimWarning, match=message):
        np.testing.assert_allclose(impedance(body), expected)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("E1 c 0 FREQ {V(a,0)}= (1g,0,0)\n+ (3g,-40,-400)", 0.1 * np.exp(-200j * np.pi / 180)),
        ("E1 c 0 FREQ{V(a)} = MAG RAD (1g,1,0) (3g,4,2) DELAY=0.125n", -2j * np.exp(1j)),
        ("E1 c 0 FREQ {V(a)} = R_I (1g,-1,1) (3g,-1,-1)", -np.sqrt(2)),
        ("E1 c 0 FREQ a 0 1g 0 0 3g 0 180", 1j),
        ("E1 c 0 a 0 Freq=(1g,2,0) (3g,2,180) mag", 2j),
        ("B1 c 0 V=3*V(a) Freq=(1g,0,0)(3g,0,0)", 3),
    ],
)
def test_frequency_table(source, expected):
    circuit = netsim.loads(f"{TWO_PORT}R1 a 0 50\nR2 c b 50\n{source}\n.ac lin 1 2g 2g")
    np.testing.assert_allclose(netsim.sweep(circuit).s[0, 1, 0], expected / 2)


@pytest.mark.parametrize(
    "source", ["G1 a b a b laplace=1/(1e-5*sqrt(s))", "G1 a b LAPLACE {V(b,a)} {-1e5*s**-0.5}"]
)
def test_skin_resistance_is_a_short_at_dc(source):
    f = np.array([0, 1e9])
    s = netsim.sweep(netsim.loads(TWO_PORT + source), f).s
    np.testing.assert_allclose(s[:, 1, 0], 100 / (100 + 1e-5 * np.sqrt(2j * np.pi * f)), rtol=1e-12)


@pytest.mark.parametrize(
    ("lines", "z0"),
    [
        ("V1 in 0 AC 1 Rser=50\nRload out 0 75\n.net I(Rload) V1", [50, 75]),
        ("V1 in 0 AC 1 Rser=1\n.net V(out, 0) V1 Rin=50 Rout=75", [50, 75]),
        ("I1 0 in AC 1\n.NET v(OUT) I1 Rin={2*r} Rout=r\n.param r=25", [50, 25]),
        ("V1 in 0 AC 1 Rser=50\nR2 out 0 75\n.net V1", [50]),
    ],
)
def test_ltspice_ports(lines, z0):
    network = netsim.sweep(netsim.loads(f"* LTspice\nR1 in out 25\n{lines}\n.ac lin 1 1g 1g"))
    assert network.z0[0].tolist() == z0
    total = 25 + (sum(z0) if len(z0) == 2 else 125)
    np.testing.assert_allclose(
        network.s[0, -1, 0], 2 * np.sqrt(np.prod(z0)) / total if len(z0) == 2 else 1 / 3
    )


def test_node_names_are_shown_as_written():
    circuit = netsim.loads(f"{ONE_PORT}R1 a +3V3 1\nR2 +3V3 0 {{1}}")
    assert circuit["R1"].nodes[1] == circuit["R2"].nodes[0] == "+3v3"


def test_first_line_is_a_title():
    with pytest.warns(NetsimWarning, match="title"):
        circuit = netsim.loads("R2 a 0 1\nV1 a 0 portnum 1\nR1 a 0 7")
    np.testing.assert_allclose(impedance_of(circuit), 7)


def test_gap_in_port_numbers():
    with pytest.warns(NetsimWarning, match="1, 3 are renumbered"):
        circuit = netsim.loads("Title\nV3 a 0 portnum 3\nV1 a 0 portnum 1")
    assert [port.name for port in circuit.ports] == ["V1", "V3"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("D1 a 0 dmod", "4:1: the diode D1 is not supported"),
        ("R1 a 0\n+ 1,5", "5:5: '5' is not supported in R1"),
        ("C1 a 0 10 pF", "'pF' is not supported in C1"),
        ("R1 a 0", "value of R1 is missing"),
        ("R1 a", "needs 2 nodes"),
        ("R1 a 0 5 w=1u", "'w=' is not supported"),
        ("R1 a 0 {1+", "never closed"),
        ("R1 a 0 {1+*2}", "needs a value before"),
        ("R1 a 0 {rr}\n.param r=1", "unknown parameter 'rr'"),
        ("C1 a 0 {c0}", "unknown parameter 'c0'"),
        ("R1 a 0 {x}\n.param x={y} y={foo(1)}", "5:16: the function 'foo'"),
        ("R1 a 0 {x}\n.param x={y} y={x}", "circular parameter"),
        ("R1 a 0 {g(1)}\n.func g(x) {g(x)+g(x)}", "limit"),
        ("R1 a 0 {1+v(a)}", "depends on a voltage"),
        ("R1 a 0 rmod 5", "unknown model 'rmod'"),
        ("R1 a 0 rm 1\n.model rm res(r=1 tce=0.1)", "'tce=' is not supported"),
        ("C1 a 0 Q=1p*floor(x)", "C1: the expression is not linear"),
        ("C1 a 0 Q=1p*V(b)", "function of x"),
        ("V3 a 0 portnum 3 zo=75", "'zo' is not supported in V3"),
        ("V3 a 0 dc 0 portnumber 3 z0 50", "'portnumber' is not supported"),
        ("V3 a 0 portnum 3 z0", "value of z0 is missing"),
        ("I1 a 0 ac 1 portnum 3", "'portnum' is not supported"),
        ("I1 a 0 1m load", "'load' is not supported"),
        ("G1 a 0 FREQ {V(a)} = (2g,0,0) (1g,0,0)", "must rise"),
        ("G1 a 0 FREQ {V(a)} = (1g,0,0) (2g,0)", "rows of three"),
        (".sp lin 3 1g 2g step=2", "'step=' is not supported"),
        ("L1 a 0 1n\nK1 L1 L2 0.5", "no inductor 'L2'"),
        ("L1 a 0 1n\nL2 b 0 1n\nK1 L1 L2 1.5", "6:10: k must be at most 1"),
        ("L1 a 0 1n\nL2 b 0 1n\nK1 L1 L2 1 core", "core model"),
        ("T1 a 0 b 0 Z0=50", "T1 is missing a value"),
        ("O1 a 0 b 0 cable", "no LTRA model cable"),
        ("F1 a b Vx 2", "no source 'Vx'"),
        ("E1 a 0 b 0", "gain of E1 is missing"),
        ("E1 a 0 poly(1) b 0 0 1 2", "not linear"),
        ("B1 a 0 V=V(a)*V(b)", "B1: the expression is not linear"),
        ("E1 a 0 TABLE {V(b)} = (0,0) (1,1)", "form of E1 is not supported"),
        ("V3 a 0 portnum 2", "two ports"),
        ("X1 a b nothing", "unknown subcircuit 'nothing'"),
        ("X1 a b s\n.subckt s p\n.ends", "takes 1 nodes, not 2"),
        ("X1 a s\n.subckt s p\nX1 p s\n.ends", "circular subcircuit"),
        ("X1 a s\n.subckt s p\nR1 p 0 {r}\n.ends", "6:8: unknown parameter 'r'"),
        ("X1 a s\n.subckt s p\nV3 p 0 portnum 3\n.ends", "inside a subcircuit"),
        (".subckt s p\nR1 p 0 1", "never closed"),
        (".control\nR1 a b 1", "never closed"),
        (".if (1)\nR1 a b 1\n.endif", "directive .if is not supported"),
        (".include nothing.lib", "no file"),
        (".sp dec 10 0 1g", "above 0"),
        (".sp 1g 2g", "not understood"),
    ],
)
def test_mistake(body, message):
    with pytest.raises(NetsimError, match=message) as caught:
        netsim.loads(TWO_PORT + body, dialect="spice")
    assert caught.value.hint


def test_remedies_are_in_spice(cli, tmp_path):
    (tmp_path / "a.cir").write_text("Title\nV1 a 0 ac 1\nR1 a 0 50\n")
    outcome = cli("sweep", "a.cir")
    assert outcome.status == 2
    assert "portnum 1" in outcome.err
    assert ".sp lin" in outcome.err


LIBRARY = """.SUBCKT 0402_1.9n 1 2 PARAMS: L=1.9n
X1 1 2 core PARAMS: Ind={L}
.ENDS
*$
.SUBCKT core 1 2
L1 1 2 {Ind} Rser={esr} ; Würth's way: Ind is not declared
.ENDS
.PARAM esr=100M
.SUBCKT clamp 1 2
D1 1 2 zener
R1 1 2 {unfinished
R2 1 2 1MHz
.MODEL zener D(BV=5)
.ENDS
.SUBCKT secret 1 2
$CDNENCSTART
eee8c5c7a2bc4b01
$CDNENCFINISH
.ENDS
"""


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Vendor Parts").mkdir()
    (tmp_path / "Vendor Parts" / "COILS.LIB").write_bytes(LIBRARY.replace("\n", "\r\n").encode("cp1252"))
    return '.include "Vendor Parts/COILS.LIB"\nport P1 a\n'


def test_native_netlist_uses_a_library(library):
    circuit = netsim.loads(library + ".param size=3nH\n0402_1.9n L1 a b\n0402_1.9N L2 b 0 l=size")
    np.testing.assert_allclose(impedance_of(circuit), 0.2 + S * 4.9e-9)
    copy = pickle.loads(pickle.dumps(circuit)).with_params({"size": "1nH"})
    np.testing.assert_allclose(impedance_of(copy), 0.2 + S * 2.9e-9)


def test_used_part_names_what_is_not_supported(library):
    with (
        pytest.warns(NetsimWarning),
        pytest.raises(NetsimError, match="LIB:10:1: the diode D1 in the subcircuit clamp"),
    ):
        netsim.loads(library + "clamp U1 a 0")
    with pytest.raises(NetsimError, match="encrypted"):
        netsim.loads(library + "secret U1 a 0")


def test_library_is_found_as_windows_names_it(library):
    lines = ".lib Vendor Parts\\coils.lib\n.inc 'Vendor Parts/COILS.LIB'\n.lib C:\\lib\\cmp\\standard.dio\n"
    np.testing.assert_allclose(impedance(lines + "X1 a 0 0402_1.9n"), 0.1 + S * 1.9e-9)


def test_two_libraries_may_share_a_model(tmp_path):
    for name in "ab":
        text = f"* {name}\n.subckt {name} 1\nX1 1 core\n.ends\n.subckt core 1\nR1 1 0 8\n.ends\n"
        (tmp_path / f"{name}.lib").write_text(text)
    (tmp_path / "n.net").write_text('.include "a.lib"\n.include "b.lib"\nport P1 n\na A n\nb B n\n')
    np.testing.assert_allclose(impedance_of(netsim.load(tmp_path / "n.net")), 4)


def test_library_cannot_take_over_a_built_in_kind(tmp_path):
    (tmp_path / "a.lib").write_text(".subckt resistor 1 2\nR1 1 2 8\n.ends\n")
    (tmp_path / "n.net").write_text('.include "a.lib"\nport P1 a\nresistor R a b 1\nresistor_subckt X b 0\n')
    with pytest.warns(NetsimWarning, match="called resistor_subckt"):
        np.testing.assert_allclose(impedance_of(netsim.load(tmp_path / "n.net")), 9)


def test_pin_called_zero_in_a_library(tmp_path):
    (tmp_path / "a.lib").write_text(".subckt part 1 0\nR1 1 0 8\n.ends\n")
    (tmp_path / "n.net").write_text('.include "a.lib"\nport P1 a\npart X a a\n')
    with pytest.warns(NetsimWarning, match="pin 2 of part joins nothing"):
        np.testing.assert_allclose(impedance_of(netsim.load(tmp_path / "n.net")), 8)


def test_circular_include(tmp_path):
    (tmp_path / "a.cir").write_text(ONE_PORT + ".include a.cir\n")
    with pytest.raises(NetsimError, match="circular include"):
        netsim.load(tmp_path / "a.cir")


@pytest.mark.parametrize("values", ["Z0=100 TD=0.25n", "zo=0.1k td=2.5e-10", "td={0.25n} z0=100"])
def test_a_quarter_wave_however_its_card_is_read(values):
    deck = f"title\nV1 a 0 ac 1 portnum 1\nT1 a gnd b 0 {values}\nR1 b 0 200\n.sp lin 2 1g 2g\n"
    assert netsim.sweep(netsim.loads(deck)).s.ravel() == pytest.approx([0, 0.6])
