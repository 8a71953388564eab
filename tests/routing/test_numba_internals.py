"""Each private part of numba that we use still works as we expect, and only one module uses any.

If a test here fails after numba is upgraded, its name and message say which part has changed.
Mend `snowroute/routing/numba_internals.py`, and only then raise the cap in `pyproject.toml`.
"""

import ast
import tomllib
from typing import NamedTuple

import numba
import numpy as np
import pytest
from packaging.requirements import Requirement

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="NUMBA_DISABLE_JIT is set")

# What a dispatcher offers, and so what a module could use without importing numba.
PRIVATE_NAMES = {"_cache", "_nrt", "get_call_template", "overloads", "py_func", "targetoptions"}


class Inner(NamedTuple):
    values: np.ndarray


class Outer(NamedTuple):
    factor: float
    inner: Inner


@pytest.fixture
def internals():
    try:
        from snowroute.routing import numba_internals
    except (ImportError, AttributeError) as error:
        pytest.fail(changed(f"a name that we import ({error})"))
    return numba_internals


def changed(part):
    return f"numba {numba.__version__} has changed {part}; see routing/numba_internals.py"


def double(number):
    return 2 * number


def test_the_installed_numba_is_within_the_cap(root):
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    [ours] = [each for each in map(Requirement, project["dependencies"]) if each.name == "numba"]
    assert any(limit.operator == "<" for limit in ours.specifier)
    assert numba.__version__ in ours.specifier, "once the other tests here pass, raise the cap"


def test_a_dispatcher_saves_and_loads_through_its_cache_attribute(internals, tmp_path, monkeypatch):
    calls = []

    class Watched(internals.DispensableCache):
        def load_overload(self, *arguments):
            calls.append("load")
            return super().load_overload(*arguments)

        def save_overload(self, *arguments):
            calls.append("save")
            super().save_overload(*arguments)

    monkeypatch.setattr(internals, "DispensableCache", Watched)
    for _ in range(2):
        kernel = internals.for_python(double, allocates=False, folder=tmp_path)
        assert kernel(21) == 42
    assert calls == ["load", "save", "load"], changed("Dispatcher._cache or FunctionCache")
    assert list(tmp_path.rglob("*.nbi")), changed("config.CACHE_DIR")
    assert kernel._cache.cache_path.startswith(str(tmp_path)), changed("FunctionCache.cache_path")


def test_the_option_nrt_forbids_allocating(internals):
    def count(size):
        return len(np.empty(size))

    assert internals.for_python(count, allocates=True, folder=None)(3) == 3
    try:
        internals.for_python(count, allocates=False, folder=None)(3)
    except numba.NumbaError:
        return
    pytest.fail(changed("the option _nrt"))


def test_get_call_template_lets_one_version_serve_all_integers(internals):
    first = internals.for_kernels(lambda pair: pair[0], allocates=False, inline=False)
    twice = internals.for_kernels(double, allocates=False, inline=False)

    def add(small, large):
        return twice(small) + twice(large) + first((small, small)) + first((large, large))

    kernel = internals.for_python(add, allocates=False, folder=None)
    assert kernel(np.int16(1), np.uint32(10)) == 33
    assert len(twice.signatures) == 1, changed("Dispatcher.get_call_template")
    assert len(first.signatures) == 1, changed("BaseAnonymousTuple or BaseTuple.from_types")


def test_the_compiler_announces_each_pass(internals):
    passes = []
    with internals.before_each_pass(lambda: passes.append(1)):
        internals.for_python(double, allocates=False, folder=None)(1)
    assert len(passes) > 5, changed("the event numba:run_pass")


@pytest.mark.parametrize("inline", [False, True])
def test_a_named_tuple_passes_by_reference(internals, inline):
    def scale(outer):
        outer.inner.values[0] *= outer.factor

    by_reference = internals.by_reference
    callee = internals.for_kernels(scale, allocates=False, inline=inline)
    kernel = internals.for_python(
        lambda outer: callee(by_reference(outer)), allocates=False, folder=None
    )
    given = Outer(3.0, Inner(np.array([2.0])))
    try:
        kernel(given)
    except Exception as error:
        pytest.fail(changed(f"intrinsics, data models or attribute lowering ({error})"))
    assert given.inner.values[0] == 6, changed("the layout of a named tuple")
    [signature] = callee.signatures
    code = callee.inspect_llvm(signature)
    assert ("alwaysinline" in code) == inline, changed("the option forceinline")


def test_no_other_module_touches_numba(root):
    users = set()
    for path in (root / "snowroute").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or "", *(each.name for each in node.names)]
                parts = {part for name in names for part in name.split(".")}
                found = parts & {"numba", "llvmlite", "numba_internals"}
            elif isinstance(node, ast.Attribute | ast.keyword):
                found = PRIVATE_NAMES & {node.attr if isinstance(node, ast.Attribute) else node.arg}
            else:
                continue
            users |= {(path.name, name) for name in found if path.name != "numba_internals.py"}
    # `fleet` lies below `routing`, and its one compiled loop needs only the documented `njit`.
    assert users == {("jit.py", "numba_internals"), ("simplex.py", "numba")}
