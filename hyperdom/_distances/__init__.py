"""Shortest-path distances: searches, eccentricities and hub labels."""
