"""Decompiles with angr. The job's variant names the structuring algorithm."""

import bisect
import logging

import angr
from angr.analyses.decompiler.decompilation_options import get_structurer_option
from angr.analyses.decompiler.presets import DECOMPILATION_PRESETS
from angr.sim_variable import SimStackVariable

from protocol import entry_in, read_job, serve

STRUCTURERS = {"sailr": "SAILR", "phoenix": "Phoenix", "dream": "DREAM"}

# The passes that make up SAILR. The earlier algorithms run without them.
SAILR_PASSES = {
    "ConstPropOptReverter",
    "CrossJumpReverter",
    "DuplicationReverter",
    "FlipBooleanCmp",
    "ITERegionConverter",
    "LoweredSwitchSimplifier",
    "ReturnDeduplicator",
    "ReturnDuplicatorHigh",
    "ReturnDuplicatorLow",
}


def lines_of(codegen):
    newlines = [offset for offset, character in enumerate(codegen.text) if character == "\n"]
    pairs = set()
    for offset, element in codegen.map_pos_to_addr.items():
        address = (getattr(element.obj, "tags", None) or {}).get("ins_addr")
        if address is not None:
            pairs.add((bisect.bisect_left(newlines, offset) + 1, address))
    for address, element in codegen.map_addr_to_pos.items():
        pairs.add((bisect.bisect_left(newlines, element.posmap_pos) + 1, address))
    return sorted(pairs)


def describe(variable, type_, **place):
    if isinstance(variable, SimStackVariable):
        place["stackOffset"] = variable.offset
    return {"name": variable.name or "", "type": type_.c_repr() if type_ else "", **place}


def variables_of(function):
    parameters = zip(function.arg_list, function.functy.args)
    variables = [
        describe(argument.unified_variable or argument.variable, type_, argument=index)
        for index, (argument, type_) in enumerate(parameters)
    ]
    for variable, uses in function.unified_local_vars.items():
        variables.extend(describe(variable, type_) for _, type_ in list(uses)[:1])
    return variables


def main():
    logging.disable(logging.CRITICAL)
    job = read_job()
    project = angr.Project(job["object"], auto_load_libs=False, load_debug_info=False)
    cfg = project.analyses.CFGFast(normalize=True, data_references=True)
    project.analyses.CompleteCallingConventions(cfg=cfg.model, analyze_callsites=True)
    # angr's default preset leaves out some of SAILR's passes.
    preset = DECOMPILATION_PRESETS["full"]
    is_sailr = job["variant"] == "sailr"
    disabled = [each for each in preset.opt_passes if each.__name__ in SAILR_PASSES and not is_sailr]

    def decompile(function):
        entry = entry_in(project.loader, function)
        result = project.analyses.Decompiler(
            cfg.functions[entry],
            cfg=cfg.model,
            preset=preset,
            disable_opts=disabled,
            options=[(get_structurer_option(), STRUCTURERS[job["variant"]])],
        )
        codegen = result.codegen
        if codegen is None or not codegen.text:
            raise RuntimeError("angr produced no code")
        return {
            "code": codegen.text,
            "entry": entry,
            "lines": lines_of(codegen),
            "variables": variables_of(codegen.cfunc),
        }

    serve(job, decompile)


main()
