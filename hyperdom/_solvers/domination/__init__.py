"""The algorithm of Coudert, Nusser and Viennot, section 4. See docs/domination.md."""

# Raise this when a change alters results or level counts: the workflow then repeats its runs.
SEARCH_REVISION = 1
