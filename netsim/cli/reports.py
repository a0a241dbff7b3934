"""Options that the commands about a whole network share."""

from __future__ import annotations

import click

show = click.option(
    "--show",
    metavar="QUANTITY,...",
    help="What to plot or tabulate: db, magnitude, phase, group_delay, ripple, vswr, return_loss, impedance, smith, "
    "stability, gain, max_gain, noise, noise_temperature, power(PART), bloch.",
)
entries = click.option("--entries", metavar="S11,S21,...", help="The entries to plot or tabulate.")
csv = click.option("--csv", metavar="FILE", help="Write the quantities to a CSV file.")
