"""Graphs in compressed sparse row form, their blocks, storage and generators."""
