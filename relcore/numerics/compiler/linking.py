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


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout


class HelperLibrary(_Library):
    """Intermediate code that is linked into its callers, and never runs by itself."""

    # numba would store an address in the helper's machine code, of which there is none.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelLibrary(_Library):
    """A kernel with its helpers, and the wrapper through which Python calls it."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.name.startswith(_WRAPPER):
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            elif function.name.startswith(_FUNCTION) and function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        passes, builder = self._passes()
        passes.run(self._final_module, builder)

    def _passes(self) -> Any:
        return self._codegen._module_pass_manager()


class LargeKernelLibrary(KernelLibrary):
    """A `large_kernel`. It gets only LLVM's basic passes, which take a fifth of the time of all."""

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
