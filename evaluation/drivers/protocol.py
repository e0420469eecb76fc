"""The driver's side of the protocol described in src/eval/decompilers/driver.ts."""

import json
import os
import time


def read_job():
    with open(os.environ["DEFIB_JOB"], encoding="utf-8") as file:
        return json.load(file)


def serve(job, decompile):
    """Calls `decompile(function)` for each function of the job, and reports what it returns or raises."""
    with open(job["output"], "a", encoding="utf-8") as output:

        def send(message):
            print(json.dumps(message), file=output, flush=True)

        for function in job["functions"]:
            send({"begin": function["key"]})
            start = time.perf_counter()
            try:
                outcome = decompile(function)
                outcome["seconds"] = time.perf_counter() - start
            except Exception as error:
                outcome = {"error": f"{type(error).__name__}: {error}"}
            send({"key": function["key"], **outcome})


def entry_in(loader, function):
    """Where CLE, the loader of angr, has put a function."""
    main = loader.main_object
    for symbol in main.symbols:
        if symbol.name == function["symbol"] and not symbol.is_import:
            return symbol.rebased_addr
    return function["address"] - main.linked_base + main.mapped_base
