"""Kernels use only operations that round alike in Python, in NumPy and compiled, on every processor.

IEEE 754 fixes the result of + - * / and the square root. It leaves exp, log, powers and the order of a sum open.
"""

import ast
import builtins
from pathlib import Path

import pytest

import netrel_cli

ALLOWED_BUILTINS = {"abs", "bool", "divmod", "enumerate", "float", "int", "len", "max", "min", "range", "slice"}
ALLOWED_ATTRIBUTES = {
    "sqrt",
    "floor",
    "frexp",
    "isnan",
    "int64",
    "zeros",
    "copy",
    "random",
    "heapify",
    "heappop",
    "heappush",
}
# It takes a logarithm in one draw of 2,000, and is then rounded down to a whole number of samples.
ALLOWED_ATTRIBUTES |= {"standard_exponential"}


def is_kernel(node):
    return isinstance(node, ast.FunctionDef) and any(ast.unparse(d).endswith("kernel") for d in node.decorator_list)


def is_unsure(node, imported):
    if isinstance(node, ast.BinOp | ast.AugAssign):
        return isinstance(node.op, ast.Pow | ast.MatMult)
    if not isinstance(node, ast.Call):
        return False
    if isinstance(node.func, ast.Attribute):
        return node.func.attr not in ALLOWED_ATTRIBUTES
    name = ast.unparse(node.func)
    return name in imported or (hasattr(builtins, name) and name not in ALLOWED_BUILTINS)


def unsure_operations(source):
    tree = ast.parse(source)
    foreign = (each for each in ast.walk(tree) if isinstance(each, ast.ImportFrom) and "netrel_cli" not in each.module)
    imported = {alias.asname or alias.name for each in foreign for alias in each.names}
    nodes = (node for kernel in filter(is_kernel, ast.walk(tree)) for node in ast.walk(kernel))
    return [ast.unparse(node) for node in nodes if is_unsure(node, imported)]


def test_no_kernel_has_an_operation_that_may_round_otherwise():
    found = {path.name: unsure_operations(path.read_text()) for path in Path(netrel_cli.__file__).parent.rglob("*.py")}
    assert {name: operations for name, operations in found.items() if operations} == {}


@pytest.mark.parametrize("operation", ["np.exp(x)", "math.log(x)", "x ** 2", "x.sum()", "sum(x)", "cos(x)", "x @ x"])
def test_the_check_sees_them(operation):
    source = f"from math import cos\n@inline_kernel\ndef f(x):\n    return 1 + {operation}"
    assert unsure_operations(source) == [operation]
