"""Finds the kernels that Python calls. As a script, it adds their cached variants to the listing."""

import ast
import contextlib
import json
import pickle
from importlib import import_module
from pathlib import Path

import schedcert
from schedcert.numeric.bundles import Bundle, _type_of
from schedcert.numeric.jit.ahead.type_forms import form_of, name_of, named
from schedcert.numeric.jit.cache import _CHECKSUM_BYTES, SUFFIX
from schedcert.numeric.jit.dispatchers import Kernel, Part
from schedcert.numeric.kernel_variants import LISTING, Variant, listing

CYCLIC_FLOW = "schedcert.models.cyclic.flow:_compiled()"


def _values_outside_kernels(node, namespace):
    at_top_level = isinstance(node, ast.FunctionDef) and node.col_offset == 0
    if at_top_level and isinstance(namespace.get(node.name), Kernel | Part):
        return
    if isinstance(node, ast.Name):
        yield namespace.get(node.id)
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        yield getattr(namespace.get(node.value.id), "__dict__", {}).get(node.attr)
    for child in ast.iter_child_nodes(node):
        yield from _values_outside_kernels(child, namespace)


def _late_imports(tree):
    names = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.col_offset and node.module.startswith("schedcert."):
            module = __import__(node.module, fromlist=[alias.name for alias in node.names])
            names |= {alias.asname or alias.name: getattr(module, alias.name) for alias in node.names}
    return names


def kernels_that_python_calls():
    root = Path(schedcert.__file__).parent
    # This one is made of plain functions when it is first needed.
    kernels = {CYCLIC_FLOW: named(CYCLIC_FLOW)}
    folders = ("engine", "problems", "heuristics", "models", "verify")
    for file in (file for folder in folders for file in (root / folder).rglob("*.py")):
        parts = file.relative_to(root.parent).with_suffix("").parts
        module = import_module(".".join(parts).removesuffix(".__init__"))
        tree = ast.parse(file.read_bytes())
        for value in _values_outside_kernels(tree, _late_imports(tree) | vars(module)):
            if isinstance(value, Kernel):
                kernels[name_of(value.py_func)] = value
    return kernels


def _bundle_names(base):
    names = {}
    for each in base.__subclasses__():
        names |= {_type_of(each): name_of(each)} | _bundle_names(each)
    return names


def _cached_variants(name, kernel):
    for file in kernel._cache._folder.glob(f"{kernel._cache._name}-*{SUFFIX}"):
        # A file of an older edition may name what is gone.
        with contextlib.suppress(KeyError, AttributeError, ImportError):
            signature = pickle.loads(file.read_bytes()[_CHECKSUM_BYTES:])[3]
            forms = [form_of(kind, _bundle_names(Bundle)) for kind in signature.args]
            if Variant(name, forms).file() == file:
                yield forms


def record():
    before = listing()
    lines = []
    for name, kernel in sorted(kernels_that_python_calls().items()):
        variants = [*before.get(name, []), *_cached_variants(name, kernel)]
        texts = sorted({json.dumps(forms) for forms in variants})
        lines.append(f'"{name}": [{", ".join(texts)}]')
    LISTING.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    record()
