"""All that we ask of Numba: to compile plain Python as one unit, quickly, and to cache it.

Left to itself, Numba optimises and assembles each function, and again inside each of its callers.
Here the parts stay as they were translated, and only the whole is optimised, which halves the
time. That takes undocumented names, and without them it is done Numba's way.
"""

import gc
import hashlib
import inspect
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numba
from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils, codegen, compiler, cpu
from numba.core.typing.templates import AttributeTemplate

from fusedapp.references import by_reference

Function = Callable[..., Any]

config: Any = numba.config  # its settings are made when it runs

_LIBRARY: Any = getattr(codegen, "JITCodeLibrary", object)
CAN_OPTIMISE_ONCE = all(
    hasattr(_LIBRARY, name)
    for name in ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")
)


class Unit:
    """An entry point, and the modules whose functions it may call."""

    def __init__(
        self,
        entry: Function,
        example: tuple[Any, ...],
        *,
        fastmath: dict[ModuleType, set[str]],
        allocating: tuple[Function, ...] = (),
        also_reads: tuple[ModuleType, ...] = (),
    ) -> None:
        """`example` has the types of its arguments, and `fastmath` the flags of each module.

        Only the entry and the `allocating` functions may make arrays.
        """
        for module, flags in fastmath.items():
            for _, function in inspect.getmembers(module, inspect.isfunction):
                if function.__module__ == module.__name__ and function is not entry:
                    options = part_options(allocates=function in allocating)
                    extending.register_jitable(fastmath=flags, **options)(function)
        self._example, self._fastmath = example, fastmath[sys.modules[entry.__module__]]
        # Numba notices edits to the entry's own file alone, but it names its files after it.
        self._entry = FunctionType(entry.__code__, entry.__globals__)
        self._entry.__qualname__ = _version((*fastmath, *also_reads, sys.modules[__name__]))
        self.folder: Path | None = None  # the cache's, if any can be written to
        with suppress(RuntimeError):
            dispatcher: Any = numba.njit(cache=True)(self._entry)
            self.folder = Path(dispatcher.stats.cache_path).absolute()

    def is_cached(self) -> bool:
        files = f"*{self._entry.__qualname__}*.nbc"
        return self.folder is not None and any(self.folder.glob(files))

    def environment(self) -> dict[str, str]:
        """For a process that is to use the same cache, from whichever folder it runs in."""
        chosen = config.CACHE_DIR
        return os.environ | {"NUMBA_CACHE_DIR": chosen and str(Path(chosen).absolute())}

    def build(self) -> Function:
        """The machine code, from the cache if it is there."""
        was_collecting = gc.isenabled()
        gc.disable()  # compiling makes a million objects, and frees few
        try:
            # A cache file that was cut short can raise anything, and so can a full disk.
            for afresh in (False, True):
                with suppress(Exception):
                    return self._dispatcher(cache=True, afresh=afresh)
            return self._dispatcher(cache=False)
        finally:
            if was_collecting:
                gc.enable()

    def _dispatcher(self, cache: bool, afresh: bool = False) -> Function:
        options = part_options(allocates=True)
        options["pipeline_class"] = _WholeCompiler
        compiled = numba.njit(nogil=True, cache=cache, fastmath=self._fastmath, **options)
        dispatcher = compiled(self._entry)
        if afresh:
            dispatcher.recompile()  # forgets what is cached
        dispatcher.compile(tuple(map(numba.typeof, self._example)))
        dispatcher.disable_compile()
        return dispatcher


def part_options(allocates: bool = False) -> dict[str, Any]:
    """For a function that only other compiled code calls."""
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": _PartCompiler}
    # Counting references to arrays would take a third of a fit's time.
    return options | ({"_nrt": allocates} if hasattr(cpu.CPUTargetOptions, "_nrt") else {})


def _version(modules: tuple[ModuleType, ...]) -> str:
    """A digest of all that the machine code depends on."""
    processor = config.CPU_NAME or binding.get_host_cpu_name()
    platform = numba.__version__, sys.implementation.cache_tag, processor
    words = [*platform, *map(inspect.getsource, modules)]
    return hashlib.sha256("".join(words).encode()).hexdigest()[:16]


class _Unoptimised(_LIBRARY):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout


class _Part(_Unoptimised):
    """It is linked into its callers, and never run by itself."""

    codegen = SimpleNamespace(set_env=lambda _name, _environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Whole(_Unoptimised):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal  # so that no copy is kept once inlined
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _PartCompiler(compiler.Compiler):
    library: Any = _Part

    def define_pipelines(self) -> Any:
        if CAN_OPTIMISE_ONCE:
            state = self.state
            state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        return super().define_pipelines()


class _WholeCompiler(_PartCompiler):
    library = _Whole


class _Reference(types.Type):
    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(f"&{fields.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.fields

    def index(self, name: str) -> int:
        return self.fields.fields.index(name)


extending.register_model(_Reference)(extending.models.OpaqueModel)
extending.type_callable(by_reference)(lambda _context: lambda fields: _Reference(fields))


@extending.lower_builtin(by_reference, types.BaseNamedTuple)
def _point_to(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    pointer = builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)
    # No instruction, but a barrier: no field is read before the tuple has been stored.
    barrier = ir.FunctionType(pointer.type, [pointer.type])
    return builder.asm(barrier, "", "=r,0,~{memory}", [pointer], side_effect=True)


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.fields[reference.index(name)]


@extending.lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.index(name)
    fields = builder.bitcast(pointer, context.get_value_type(reference.fields).as_pointer())
    field = builder.load(cgutils.gep_inbounds(builder, fields, 0, index))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))  # so loops vectorise
    if context.enable_nrt:
        context.nrt.incref(builder, reference.fields[index], field)
    return field
