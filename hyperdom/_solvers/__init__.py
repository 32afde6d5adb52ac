"""The solvers. All work on 2δ, which is an integer."""

# Raise one when a change alters that solver's results or counts. The workflow then reruns it.
REVISIONS = {"domination": 1, "cells": 1}
