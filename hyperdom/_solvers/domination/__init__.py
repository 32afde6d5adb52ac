"""The algorithm of Coudert, Nusser and Viennot, section 4. See docs/domination.md."""
