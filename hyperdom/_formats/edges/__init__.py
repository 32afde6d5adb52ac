"""Tables that hold a graph: as an edge a row, lists of neighbours, or a matrix."""
