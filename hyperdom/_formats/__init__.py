"""The readers. They take what an input says, and ask for the rest."""
