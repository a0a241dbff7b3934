"""Bad netlists through the command line: exit 2, the place, and a remedy."""

import re
from pathlib import Path

import pytest

import netsim

HEAD = ".sweep 1GHz 2GHz 3\nport P1 a\n"
DOUBLING = "".join(f".subckt s{i} a\ns{i + 1} A a\ns{i + 1} B a\n.ends\n" for i in range(40))
DEEP = "".join(f".subckt s{i} a\ns{i + 1} A a\n.ends\n" for i in range(2000))

MISTAKES = [
    ("resistr R1 a 0 50", "3:1", "Did you mean 'resistor'"),
    ("line T1 a 0 z0=50 dealy=1ns", "3:19", "Did you mean 'delay'"),
    ("line T1 a 0 medium=microstirp l=1mm", "3:20", "Did you mean 'microstrip'"),
    ("line T1 a 0 medium=coax d_iner=1mm d_outer=3mm l=1mm", "3:25", "Did you mean 'd_inner'"),
    ("line T1 a 0 medium=coax d_inner=4mm d_outer=3mm l=1mm", r"3:\d+", "d_inner"),
    ("line T1 a 0 medium=coax d_inner=1mm d_outer=3mm l=1mm sigma=coper", "3:61", "Did you mean 'copper'"),
    ("line T1 a 0 medium=coax d_inner=1mm l=1mm", "3:1", "d_outer"),
    ("line T1 a 0 medium=coax d_inner=1mm d_outer=3mm l=1mm z0=50", "3:55", "follows from the medium"),
    ("line T1 a 0 medium=rectangular_guide size=WR90 angle=90 f0=1GHz", "3:1", "below the cutoff"),
    ("line T1 a 0 medium=microstrip w=1e300 h=1mm er=4 l=1mm", "3:1", "too extreme"),
    ("line T1 a 0 medium=cpw w=1mm s=1mm h=1e-300mm er=4 l=1mm", "3:1", "too extreme"),
    ("step X a 0 medium=microstrip er=4 h=1mm w=1e20mm w2=2mm", "3:1", "no finite value"),
    ("line T1 a 0 z0=50", "3:1", "Add l= or angle= or delay="),
    ("line T1 a 0 z0=50 l=1mm", "3:19", "eps_eff"),
    ("line T1 a 0 z0=50 angle=90", "3:19", "f0"),
    ("line T1 a 0 z0=50 delay=1ns l=3mm", "3:19", "contradict"),
    ("line T1 a b c z0=50 delay=1ns", "3:1", "2 or 4 nodes"),
    ("stub S1 a z0=50 delay=1ns end=opne", "3:31", "Did you mean 'open'"),
    ("capacitor C1 a 0 c=1nH", "3:20", "like 10pF"),
    ("capacitor C1 a 0 1,5pF", "3:18", "comma"),
    ("capacitor C1 a,0 c=1pF", "3:14", "comma"),
    ("capacitor C1 a 0", "3:1", "Add c="),
    ("capacitor C1 a 0 c=", "3:18", "value of c is missing"),
    ("capacitor C1 a 0 c= q=5", "3:18", "value of c is missing"),
    ("capacitor C1 a 0 c=1p c=2p", "3:25", "twice"),
    ("capacitor C1 a 0\n+ c=1GHz", "4:5", "capacitance"),
    ("capacitor", "3:1", "name is missing"),
    ("load p1 a z=5", "3:6", "first used on line 2"),
    ("port P2 a z0=-50", "3:14", "above 0"),
    (".param x={y} y={2*x}", r"3:\d+", "circular parameter: x → y → x"),
    (".param x=1\n.param X=2", "4:8", "duplicate parameter"),
    (".param f=1GHz", "3:8", "f0"),
    (".parm x=1", "3:1", "Did you mean '.param'"),
    (".medium m n\n.medium n m", r"\d:\d+", "circular medium"),
    ('.include "bad.net"', "3:10", "circular include"),
    ('.include "none.inc"', "3:10", "no file"),
    (".subckt s a\ns X a\n.ends\ns Y a", "4:1", "circular subcircuit: s → s"),
    (".subckt s a\nload Z a z=1", "3:1", "Add .ends"),
    (".ends", "3:1", "closes nothing"),
    (".subckt s a r=1\nload Z a z=r\n.ends\ns X a rr=2", "6:7", "Did you mean 'r'"),
    (".subckt s a b\n.ends\ns X a", "5:1", "Its pins are: a b"),
    (".sweep 2GHz 1GHz 3", "3:8", "lower frequency first"),
    (".sweep 1GHz 2GHz", "3:1", "START STOP POINTS"),
    (".sweep 1GHz 2GHz 10MHz", "3:18", "plain number"),
    (".sweep 0 1GHz 5 log", "3:8", "cannot start at 0"),
    (".sweep 1 2 1e12", "3:12", "limit"),
    (f"s0 X a\n{DOUBLING}.subckt s40 a\n.ends", r"\d+:1", "limit of 1,000,000 elements"),
    (f"s0 X a\n{DEEP}", r"\d+:1", "nested past the limit"),
    (".sweep 1 2 1e6\n" + "".join(f"port Q{i} a\n" for i in range(20)), r"\d+:1", "limit of 100,000,000"),
]


@pytest.mark.parametrize(("text", "place", "advice"), MISTAKES, ids=[text[:40] for text, _, _ in MISTAKES])
def test_mistake(cli, text, place, advice):
    Path("bad.net").write_text(HEAD + text, encoding="utf-8")
    status, out, err = cli("sweep", "bad.net")
    assert (status, out) == (2, "")
    assert re.match(rf"bad\.net:{place}: ", err)
    assert advice in err
    assert [path.name for path in Path().iterdir()] == ["bad.net"]


def test_all_mistakes_come_in_one_run_each_once(cli):
    Path("bad.net").write_text(
        ".param w=1,5mm\n"
        "resistr R1 a b 50\n"
        "line T1 a b z0=5pF dealy=1ns\n"
        "line T2 a b z0=50 vf=1 l=w\n"
        "line T3 a b z0=50 vf=1 l=w\n"
        "load T3 b z={1\n"
    )
    places = re.findall(
        r"^bad\.net:(\d+:\d+): (\w+ \w+ \w+ \w+ \w+)?", cli("sweep", "bad.net").err, re.MULTILINE
    )
    assert [place for place, _ in places] == ["1:10", "2:1", "3:16", "3:20", "6:13", "1:1", "1:1"]
    assert [words for _, words in places[-2:]] == ["the circuit has no port", "the circuit has no sweep"]


def test_the_message_shows_the_line():
    with pytest.raises(netsim.NetsimError) as caught:
        netsim.loads("port P1 a\nload Z a z=5mm")
    assert str(caught.value).splitlines() == [
        "<netlist>:2:12: z must be a resistance, but is a length",
        "    load Z a z=5mm",
        "               ^",
        "  Write it like 50ohm.",
    ]


def test_includes_that_multiply_are_refused(tmp_path):
    for i in range(30):
        twice = (f'.subckt {name} a\n.include "{i + 1}.inc"\n.ends\n' for name in "xy")
        (tmp_path / f"{i}.inc").write_text("".join(twice))
    (tmp_path / "30.inc").write_text("")
    with pytest.raises(netsim.NetsimError, match="includes are past the limit"):
        netsim.load(tmp_path / "0.inc")


@pytest.mark.parametrize(
    ("given", "advice"), [("fead=1mm", "Did you mean 'feed'"), ("feed=1GHz", "must be a length")]
)
def test_bad_set(cli, given, advice):
    Path("x.net").write_text(f"{HEAD}.param feed=1mm\nstub S a z0=50 vf=1 l=feed end=open")
    outcome = cli("sweep", "x.net", "--set", given)
    assert outcome.status == 2
    assert advice in outcome.err
