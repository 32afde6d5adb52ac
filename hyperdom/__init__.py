"""Exact Gromov hyperbolicity of large graphs.

The `hyperdom` command is the public interface. Modules with a leading underscore are private.
"""

__version__ = "0.1.0"
