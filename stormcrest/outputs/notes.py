"""Caveats that go with the numbers, in the same words in the terminal and in every file."""

DECK_NOTE = (
    "The deck level adds tide and surge to the crest, which ignores their joint probability."
)
SECTOR_NOTE = (
    "A sector is 30° wide, about the direction that waves come from, clockwise from north."
)
SYNTHETIC_NOTE = "The data is synthetic, and describes no real place."
