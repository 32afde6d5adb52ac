"""What all tables share: one dialect finder, one header rule, and `Table`, the typed columns."""
