"""Shortens the first run's compiling, by sparing numba work on steps, whose own machine code is never run.

This reaches into numba, so where its parts are not as expected the usual way is taken.
benchmarks/start_up.py measures what it saves.
"""

from typing import Any

from numba.core.compiler import Compiler

_PARTS = (
    "_optimize_final_module",
    "_get_module_for_linking",
    "_final_module",
    "_shared_module",
    "_finalized",
)


class ForLinking(Compiler):
    """numba would optimize a step and make its machine code, and do both again for each caller up to the loop."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.targetctx.codegen().create_library("step")

        def set_aside() -> None:
            library._finalized = True
            library._shared_module = library._get_module_for_linking().clone()
            library._finalized = False
            for function in library._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"

        if all(hasattr(library, name) for name in _PARTS):
            library._optimize_final_module = set_aside
            self.state.library = library
