"""Decompiles with Hex-Rays. Runs inside IDA, in batch mode."""

import os
import sys

import ida_auto
import ida_hexrays
import ida_idaapi
import ida_lines
import ida_name
import ida_pro

sys.dont_write_bytecode = True
sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
from protocol import read_job, serve  # noqa: E402


def lines_of(cfunc):
    pairs = set()
    for item in cfunc.treeitems:
        if item.ea != ida_idaapi.BADADDR:
            _, row = cfunc.find_item_coords(item) or (None, None)
            if row is not None:
                pairs.add((row + 1, item.ea))
    return sorted(pairs)


def variables_of(cfunc):
    variables = []
    positions = {index: position for position, index in enumerate(cfunc.argidx)}
    for index, lvar in enumerate(cfunc.get_lvars()):
        variable = {"name": lvar.name, "type": str(lvar.type())}
        if index in positions:
            variable["argument"] = positions[index]
        if lvar.is_stk_var():
            variable["stackOffset"] = lvar.get_stkoff()
        variables.append(variable)
    return variables


def decompile(function):
    entry = ida_name.get_name_ea(ida_idaapi.BADADDR, function["symbol"])
    if entry == ida_idaapi.BADADDR:
        entry = function["address"]
    failure = ida_hexrays.hexrays_failure_t()
    cfunc = ida_hexrays.decompile(entry, failure)
    if cfunc is None:
        raise RuntimeError(failure.desc())
    code = "\n".join(ida_lines.tag_remove(line.line) for line in cfunc.get_pseudocode())
    return {"code": code, "entry": entry, "lines": lines_of(cfunc), "variables": variables_of(cfunc)}


status = 1
try:
    ida_auto.auto_wait()
    if ida_hexrays.init_hexrays_plugin():
        serve(read_job(), decompile)
        status = 0
    else:
        print("the Hex-Rays decompiler is not available for this processor", file=sys.__stderr__)
finally:
    ida_pro.qexit(status)
