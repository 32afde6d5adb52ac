"""Hub labels, from which the search gets the distances between cells below the top level."""
