"""A result shows what its command prints."""

import dataclasses
import shutil
from xml.etree import ElementTree

import pytest

import netsim
from netsim.summary import Summarised, Table
from tests.reference import ROOT

CALLS = {
    "check wilkinson.net": lambda: netsim.check("wilkinson.net"),
    "circles fet.s2p --at 4GHz": lambda: netsim.circles("fet.s2p", "4GHz"),
    "compare fet.s2p fet.s2p": lambda: netsim.compare("fet.s2p", "fet.s2p"),
    "line coax d_inner=1mm d_outer=3mm --at 1GHz": lambda: netsim.line(
        "coax", d_inner="1mm", d_outer="3mm", at="1GHz"
    ),
    "modes rectangular_guide size=WR90": lambda: netsim.modes("rectangular_guide", size="WR90"),
    "noise fet.s2p": lambda: netsim.noise("fet.s2p"),
    "passband stub_match.net": lambda: netsim.passband("stub_match.net"),
    "plot fet.s2p --at 4GHz --csv a.csv": lambda: netsim.traces("fet.s2p", at="4GHz"),
    "slotted --vswr 3 --minimum 0.1": lambda: netsim.slotted_line(3, minimum=0.1),
    "waves stub_match.net --at 2.4GHz": lambda: netsim.waves("stub_match.net", "2.4GHz"),
}


@pytest.mark.parametrize("command", CALLS)
def test_the_command_prints_the_results_repr(cli, tmp_path, command):
    shutil.copytree(ROOT / "netlists", tmp_path, dirs_exist_ok=True)
    result = CALLS[command]()
    assert cli(*command.split()).out.startswith(f"{result!r}\n")
    assert str(result) == repr(result)


@dataclasses.dataclass
class Named(Summarised):
    name: str

    def _summary(self):
        yield self.name
        yield Table([[self.name, "1"], ["抵抗", "22"]], ["part", "n"])


def test_columns_are_aligned_by_their_width_on_the_screen():
    assert repr(Named("R")).splitlines() == ["R", "part  n", "R     1", "抵抗  22"]


def test_a_name_stays_text_in_a_notebook():
    name = "<b>R&D</b>"
    page = ElementTree.fromstring(Named(name)._repr_html_())
    assert [page.findtext("div"), page.findtext(".//td"), page.find(".//b")] == [name, name, None]
