"""numba's passes, without those for features that kernels do not use, and with our lowering."""

from typing import Any

from numba.core import typed_passes, untyped_passes
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.targetconfig import ConfigStack

from relcore.numerics.compiler import structs  # noqa: F401
from relcore.numerics.compiler.linking import HelperLibrary, KernelLibrary, LargeKernelLibrary
from relcore.numerics.compiler.lowering import Lower, builtin_signature

# These serve `with`, inner functions, comprehensions, `literally`, `literal_unroll`, `isinstance`
# and the joining of array expressions.
_UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
)


@register_pass(mutates_CFG=False, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "relcore_lowering"
    lowering_class = Lower


class _CachedTyping:
    """numba's typing context, which here finds the signature of each kind of call only once.

    numba would try each overload of `+` again for every sum, in every round of type inference.
    """

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, args: Any, keywords: Any) -> Any:
        key = function, tuple(args), tuple(dict(keywords).items())
        if key not in _signatures:
            known = builtin_signature(function, args)
            _signatures[key] = known or self._context.resolve_function_type(
                function, args, keywords
            )
        return _signatures[key]


# The calls in the kernel that is being compiled. numba's lock lets only one be compiled at a time.
_signatures: dict[object, Any] = {}


class Pipeline(Compiler):  # type: ignore[misc]
    """Compiles a kernel or a helper."""

    def define_pipelines(self) -> Any:
        state = self.state
        is_helper = state.flags.no_cpython_wrapper
        if not is_helper:
            _signatures.clear()  # Helpers inherit the kernel's options, which may be new.
        state.typingctx = _CachedTyping(state.typingctx)
        is_large = getattr(state.func_id.func, "is_large", False)
        library = HelperLibrary if is_helper else LargeKernelLibrary if is_large else KernelLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        # numba compiles a helper again for each caller whose flags differ from those before.
        flags_of_caller = ConfigStack().top()
        flags_of_caller.no_cpython_wrapper, flags_of_caller.release_gil = True, False
        (manager,) = super().define_pipelines()
        manager.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, description)
            for step, description in manager.passes
            if step not in _UNUSED_PASSES
        ]
        manager.finalize()
        return [manager]
