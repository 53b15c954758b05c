"""A numba pipeline for functions that only other compiled functions call.

Numba optimises each function and makes machine code of it, with all that it calls, and does both
again for every caller above it. A helper's own machine code never runs. This pipeline hands its
callers the plain LLVM code, and leaves the work to the kernel at the top.

It overrides a private method, so pyproject.toml admits only the versions of numba that were tested.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Keep the code for linking, and leave the engine only the variables that it must set."""
        self._finalized = True
        code = self._get_module_for_linking()
        self._finalized, self._shared_module = False, code
        stub = binding.parse_assembly(
            "\n".join(
                f'@"{variable.name}" = common global i8* null'
                for variable in code.global_variables
                if "NumbaEnv" in variable.name
            )
        )
        stub.name, stub.triple, stub.data_layout = code.name, code.triple, code.data_layout
        self._final_module = stub


class Unlinked(Compiler):
    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = _Library(codegen, function.__qualname__)
        return super().compile_extra(function)
