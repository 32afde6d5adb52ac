"""Shortest-path distances: single searches, rows, far-apart pairs and eccentricities."""
