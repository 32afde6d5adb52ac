"""The checker of upper bounds on δ, which shares no code with the solvers: docs/certificates.md.

All distances are whole numbers of some unit, and `limit` is the 2τ that no quadruple may exceed.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = np.typing.NDArray[Any]


class Refuted(Exception):
    """Its argument says which step does not hold."""


class Beaten(Exception):
    """Its arguments are four points whose 2τ is above the limit."""


def expect(holds: Any, otherwise: str) -> None:
    if not np.all(holds):
        raise Refuted(otherwise)


class Hints(NamedTuple):
    """The arrays of a certificate whose names start with `prefix`."""

    arrays: dict[str, Array]
    prefix: str = ""

    def below(self, name: object) -> "Hints":
        return Hints(self.arrays, f"{self.prefix}{name}/")

    def has(self, name: str) -> bool:
        return self.prefix + name in self.arrays

    def integers(self, name: str, row: tuple[int, ...], least: Any, most: Any) -> Array:
        """Any number of rows of this shape. The kernels check no index, so all is checked here."""
        expect(self.has(name), f"the {name} are missing")
        array = self.arrays[self.prefix + name]
        fits = array.dtype.kind == "i" and array.ndim and array.shape[1:] == row
        expect(fits and (array >= least) & (array <= most), f"the {name} are out of range")
        return array.astype(np.int64)
