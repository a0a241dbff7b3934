"""Files that are taken for netlists, but are none."""

import re

from netsim.errors import Location, NetsimError

_FROM_KICAD = "In KiCad's schematic editor, choose File > Export > Netlist, and the SPICE format."
_NO_NETLISTS = {
    r"Version 4[.\d]*\nSHEET": ("an LTspice schematic", "Save the text that View > SPICE Netlist shows."),
    r"\(kicad_sch\b|EESchema Schematic File": ("a KiCad schematic", _FROM_KICAD),
    r"\(export\s+\(version": ("KiCad's list of connections for a board", _FROM_KICAD),
    r"\(kicad_pcb\b": ("a KiCad board", _FROM_KICAD),
    r"v \{xschem|v 20\d{6} \d\n": ("an xschem or gEDA schematic", "Export its SPICE netlist."),
    r"<\?xml": ("an XML file", "If it is a schematic, export its SPICE netlist."),
    r"<QucsStudio": ("a file of QucsStudio", "Only the schematics of Qucs and Qucs-S are read."),
    r"<Qucs Dataset": ("the result of a Qucs simulation", "Give the schematic, which ends in .sch."),
    r"<Qucs Library": ("a Qucs library", "Give a schematic that uses it."),
    r"<Binary File>|\* LTspice Encrypted": ("an encrypted model", "Ask its maker for a plain one."),
}
_ANY_OF_THEM = re.compile("|".join(f"({start})" for start in _NO_NETLISTS))


def is_schematic(text: str) -> bool:
    """Of Qucs or Qucs-S, which are the only ones that are read."""
    return text[:80].lstrip().startswith("<Qucs Schematic")


def refuse_other_formats(text: str, file: str) -> None:
    if found := _ANY_OF_THEM.match(text[:80].lstrip()):
        what, hint = list(_NO_NETLISTS.values())[found.groups().index(found[0])]
        raise NetsimError(f"this is {what}, not a netlist that can be read", hint, Location(file))
