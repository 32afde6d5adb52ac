"""Callers get a function's IR as it was before machine code was made of it.

LLVM's code generator rewrites the IR in place, and numba links what is left into each caller and
optimises it again. That is unsound: on AMD's Zen 3, LLVM 22 then drops a test for a negative index.
"""

from typing import Any

import numba
from numba.core.compiler import Compiler

from hyperdom._errors import InputError


def expect_private_parts(owner: object, *names: str) -> None:
    """Setting a part that numba has renamed would silently change nothing."""
    for name in (name for name in names if not hasattr(owner, name)):
        raise InputError(
            f"numba {numba.__version__} has no {name}, which hyperdom needs to compile soundly; "
            "install hyperdom again, so that pip chooses a numba that fits"
        )


class LinkingCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        expect_private_parts(self.state, "library")
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library.enable_object_caching()
        _set_ir_aside(library, self.state.flags.no_cpython_wrapper)
        self.state.library = library
        return super().compile_extra(function)


def _set_ir_aside(library: Any, only_linked: bool) -> None:
    expect_private_parts(library, "_finalized", "_final_module", "_finalize_final_module")
    expect_private_parts(library, "_shared_module", "_get_module_for_linking")
    make_machine_code = library._finalize_final_module

    def copy_first() -> None:
        library._finalized = True  # Otherwise asking for the module would come back here.
        library._shared_module = library._get_module_for_linking().clone()
        if only_linked:
            # Each caller has its own copy, and LLVM makes no machine code for this linkage.
            for function in library._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
        make_machine_code()

    library._finalize_final_module = copy_first
