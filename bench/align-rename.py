"""Prints each function of a Python module as JSON: as written, and with its locals renamed, by CPython's own parser."""
import ast
import json
import sys
import tokenize

DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
NAMING_PATTERNS = (ast.ExceptHandler, ast.MatchAs, ast.MatchStar)


def functions(node):
    for child in ast.iter_child_nodes(node):
        if isinstance(child, DEFINITIONS):
            yield child
        else:
            yield from functions(child)


def code_named(name, outer):
    """A generic function lies one level deeper, within the scope of its type parameters."""
    inner = [each for each in outer.co_consts if hasattr(each, "co_name")]
    return next((each for each in inner if each.co_name == name), None) or code_named(name, inner[-1])


def rename_locals(function):
    own = code_named(function.name, compile(ast.Module([function], []), "", "exec"))
    names = set(own.co_varnames + own.co_cellvars)
    for node in ast.walk(function):
        if isinstance(node, ast.alias) and node.asname is None:
            names.discard(node.name.split(".")[0])
    for node in ast.walk(function):
        for field in ("id", "arg", "name", "asname", "rest"):
            is_binding = field != "name" or isinstance(node, (*NAMING_PATTERNS, *DEFINITIONS, ast.ClassDef))
            if is_binding and not isinstance(node, ast.keyword) and getattr(node, field, None) in names:
                setattr(node, field, "renamed_" + getattr(node, field))
        if isinstance(node, ast.Nonlocal):
            node.names = ["renamed_" + name if name in names else name for name in node.names]


with tokenize.open(sys.argv[1]) as file:
    text = file.read()
lines = text.split("\n")
for function in functions(ast.parse(text)):
    written = "\n".join(lines[function.lineno - 1 : function.end_lineno])
    name, original = function.name, ast.unparse(function)
    rename_locals(function)
    print(json.dumps({"name": name, "written": written, "original": original, "renamed": ast.unparse(function)}))
