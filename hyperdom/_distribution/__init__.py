"""How δ is spread over quadruples of distinct vertices."""
