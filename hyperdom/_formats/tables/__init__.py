"""Tables: weighing the ways in which rows of fields may hold a graph."""
