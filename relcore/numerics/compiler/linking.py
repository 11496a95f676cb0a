"""One optimisation for a kernel and all its helpers.

numba would optimise each helper and make machine code for it, and then do both again for each
function that calls the helper. Here a helper is only translated to LLVM's intermediate code.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage, create_new_module_pass_manager
from numba.core.codegen import JITCodeLibrary

# The beginnings of the symbols of numba's functions, and of their wrappers for Python.
_FUNCTION, _WRAPPER = "_ZN", "_ZN7cpython"


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """Add to `found` the libraries that `library` needs, and then itself."""
    for callee in library._linking_libraries if isinstance(library, _Library) else ():
        if callee not in found:
            _callees_first(callee, found)
    found[library] = None
    return found


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout


class HelperLibrary(_Library):
    """Intermediate code that is linked into its callers, and never runs by itself."""

    # numba would store an address in the helper's machine code, of which there is none.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr
        # With this linkage, numba need not make a copy of the code for its callers to share.
        self._finalized, self._shared_module = True, self._final_module


class KernelLibrary(_Library):
    """A kernel with its helpers, and the wrapper through which Python calls it."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith(_WRAPPER):  # It is long, and runs only once in a call.
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def finalize(self) -> None:
        # The linker keeps only the functions that are called by the code that it already has.
        self._linking_libraries = list(_callees_first(self, {}))[-2::-1]
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.name.startswith(_FUNCTION) and function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        passes, builder = self._passes()
        passes.run(self._final_module, builder)

    def _passes(self) -> Any:
        return self._codegen._module_pass_manager()


class LightLibrary(KernelLibrary):
    """A kernel that gets only LLVM's basic passes, which take a fifth of the time of all."""

    def _passes(self) -> Any:
        passes = create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_always_inliner_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_jump_threading_pass()
        passes.add_loop_rotate_pass()
        passes.add_new_gvn_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        return passes, self._codegen._pass_builder()
