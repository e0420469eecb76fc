"""
Times flatline or angr on functions of an x86-64 ELF file. The job comes as JSON on standard input.

Both get every function's bounds, and neither is charged for starting or for loading the file.
"""

import json
import logging
import resource
import statistics
import sys
import time

RETURN = b"\xc3"
FIXED_COST_SAMPLES = 15


def timed(work):
    """CPU seconds, and whether the work succeeded."""
    start = time.process_time()
    try:
        succeeded = work()
    except Exception:
        succeeded = False
    return time.process_time() - start, succeeded


def run_flatline(job):
    import cle
    import flatline

    loader = cle.Loader(job["path"], auto_load_libs=False, main_opts={"base_addr": job["base"]})
    main = loader.main_object
    base = main.min_addr
    original = bytearray()
    for start, data in sorted(loader.memory.backers(), key=lambda backer: backer[0]):
        if start <= main.max_addr:
            original += bytes(start - base - len(original)) + data
    # flatline cannot be told where a function ends, so each stands alone among returns.
    blank = bytearray(original)
    for section in main.sections:
        if section.is_executable:
            blank[section.vaddr - base : section.vaddr - base + section.memsize] = RETURN * section.memsize
    session = flatline.DecompilerSession()

    def decompile(address, size):
        memory = bytearray(blank)
        memory[address - base : address - base + size] = original[address - base : address - base + size]
        request = flatline.DecompileRequest(
            memory_image=bytes(memory),
            base_address=base,
            function_address=address,
            language_id="x86:LE:64:default",
            compiler_spec="gcc",
        )
        return timed(lambda: session.decompile_function(request).error is None)

    first = job["functions"][0]["address"]
    fixed = statistics.median(decompile(first, 0)[0] for _ in range(FIXED_COST_SAMPLES))
    results = [decompile(each["address"], each["size"]) for each in job["functions"]]
    return [(max(seconds - fixed, 0), succeeded) for seconds, succeeded in results]


def run_angr(job):
    import angr

    project = angr.Project(job["path"], auto_load_libs=False, main_opts={"base_addr": job["base"]})

    def decompile(address, size):
        graph = project.analyses.CFGFast(
            regions=[(address, address + size)], function_starts=[address], normalize=True, data_references=True
        )
        return project.analyses.Decompiler(graph.functions[address], cfg=graph.model).codegen is not None

    return [timed(lambda: decompile(each["address"], each["size"])) for each in job["functions"]]


def main():
    logging.disable(logging.CRITICAL)
    job = json.load(sys.stdin)
    results = {"flatline": run_flatline, "angr": run_angr}[job["peer"]](job)
    report = {
        "cpu": sum(seconds for seconds, _ in results),
        "failures": sum(not succeeded for _, succeeded in results),
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }
    print(json.dumps(report))


main()
