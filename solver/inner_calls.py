"""Calls within a kernel, made so that it compiles in seconds and not in minutes.

Left to itself, numba passes a tuple of arrays as hundreds of words. It compiles a function anew for
each constant and each width of integer that it is given, and makes machine code of it again in
every caller. Here a large tuple goes by its address, and machine code is made once, for the kernel.
"""

# mypy: disable-error-code="no-untyped-call, untyped-decorator, attr-defined, override"

import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import cgutils, compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import cpu_target
from numba.core.typeconv import Conversion
from numba.core.typing import templates
from numba.extending import lower_builtin, lower_cast, lower_getattr_generic, models, register_model

LARGE = 7  # fields of a named tuple

Numba = Any  # one of its contexts, types or values


def register(function: Callable[..., Any], **options: object) -> None:
    """Let kernels call a function, with every argument given by its position."""

    @cache
    def compiled(arguments: tuple[Numba, ...]) -> Numba:
        typing, target = cpu_target.typing_context, cpu_target.target_context
        flags: Numba = compiler.Flags()
        cpu_target.options.parse_as_flags(flags, options | {"nopython": True})
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        part = _Part(function, arguments)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, part)

    class Typing(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: Numba, keywords: Numba) -> Numba:
            return None if keywords else compiled(tuple(map(_as_passed, arguments))).signature

    def call(context: Numba, builder: Numba, signature: Numba, values: Numba) -> Numba:
        callee = compiled(signature.args)
        context.add_linking_libs(callee.library.with_its_callees())
        return context.call_internal(builder, callee.fndesc, signature, values)

    templates.infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)
    vars(function)["py_func"] = function  # as a kernel has, which is how the cache knows both


class KernelCompiler(compiler.Compiler):
    """Optimises a kernel and all that it calls as one."""

    def define_pipelines(self) -> Numba:
        """Do as numba does, into our own kind of library."""
        state = self.state
        state.library = _Whole(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class _Part(JITCodeLibrary):
    """The code of an inner function, which is never linked or run alone."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Numba, ...]) -> None:
        target = cpu_target.target_context
        super().__init__(target.codegen(), function.__name__)
        self._bytes_at = {
            f"arg.{name}": target.get_abi_sizeof(target.get_value_type(kind.whole))
            for name, kind in zip(function.__code__.co_varnames, arguments, strict=False)
            if isinstance(kind, _Address)
        }

    def add_ir_module(self, module: Numba) -> None:
        # Told that nothing else writes to a tuple, LLVM reads its fields once, before a loop.
        for function in (each for each in module.functions if not each.is_declaration):
            for argument in (each for each in function.args if each.name in self._bytes_at):
                argument.add_attribute("noalias")
                argument.attributes.dereferenceable = self._bytes_at[argument.name]
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    def with_its_callees(self) -> list[JITCodeLibrary]:
        # Callers come first, as linking takes only what is called by then.
        return list(dict.fromkeys([self, *self._linking_libraries]))


class _Whole(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        # Once it knows every call of a function, LLVM inlines it just where that pays.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith("_ZN"):
                function.linkage = "internal"
        super()._optimize_final_module()


class _Address(types.Type):
    """Of a named tuple in a caller's frame. Its fields can be read by name, and that is all."""

    def __init__(self, whole: Numba) -> None:
        self.whole = whole
        super().__init__(f"{whole.instance_class.__name__}_{zlib.crc32(whole.name.encode())}")

    @property
    def key(self) -> Numba:
        return self.whole

    def can_convert_from(self, _context: Numba, other: Numba) -> Conversion | None:
        return Conversion.safe if other == self.whole else None


register_model(_Address)(models.OpaqueModel)


def _as_passed(kind: Numba) -> Numba:
    if isinstance(kind, types.BaseNamedTuple):
        return _Address(kind) if len(kind) >= LARGE else kind
    kind = types.unliteral(kind)
    return types.int64 if kind in types.signed_domain else kind


@lower_cast(types.BaseNamedTuple, _Address)
def _address_of(context: Numba, builder: Numba, _: Numba, address: Numba, whole: Numba) -> Numba:
    return builder.bitcast(
        cgutils.alloca_once_value(builder, whole), context.get_value_type(address)
    )


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _Address

    def generic_resolve(self, address: _Address, name: str) -> Numba:
        return dict(zip(address.whole.fields, address.whole, strict=True)).get(name)


@lower_getattr_generic(_Address)
def _field(context: Numba, builder: Numba, address: _Address, pointer: Numba, name: str) -> Numba:
    at = address.whole.fields.index(name)
    whole = builder.bitcast(pointer, context.get_value_type(address.whole).as_pointer())
    value = builder.load(cgutils.gep_inbounds(builder, whole, 0, at))
    return impl_ret_borrowed(context, builder, address.whole[at], value)
