"""Reads samples of machine code as JSON, and prints pypcode's text and p-code for each, one a line."""

import json
import os
import sys

import pypcode

ERRORS = (pypcode.BadDataError, pypcode.LowlevelError, IndexError)
MEMORY_ACCESS = (pypcode.OpCode.LOAD, pypcode.OpCode.STORE)


def varnode(node):
    return f"{node.space.name}:{node.offset:x}:{node.size}"


def operation(op):
    inputs = [varnode(node) for node in op.inputs]
    if op.opcode in MEMORY_ACCESS:
        inputs[0] = op.inputs[0].getSpaceFromConst().name
    output = varnode(op.output) if op.output else "-"
    return " ".join([str(op.opcode.value), output, *inputs])


def describe(context, address, code, count):
    try:
        # Translating comes first, as only that hands context on to the next instruction.
        ops = context.translate(code, address, max_instructions=count).ops
        pcode = "; ".join(operation(op) for op in ops if op.opcode != pypcode.OpCode.IMARK)
    except pypcode.UnimplError:
        pcode = "unimplemented"
    except ERRORS:
        return "invalid"
    try:
        instructions = context.disassemble(code, address, max_instructions=count).instructions
    except ERRORS:
        return "invalid"
    return " | ".join([f"{item.length} {item.mnem} {item.body}" for item in instructions] + [pcode])


def describe_from(context, samples, start):
    """Works in a forked copy, since resetting a context is slow and pypcode crashes on some bytes."""
    reader, writer = os.pipe()
    if os.fork() == 0:
        for index in range(start, len(samples)):
            address, code, count, changes_context = samples[index]
            os.write(writer, (describe(context, int(address), bytes.fromhex(code), count) + "\n").encode())
            if changes_context:
                break
        os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        lines = pipe.readlines()
    return lines if os.wait()[1] == 0 else [*lines, "crashed\n"]


languages = {language.id: language for arch in pypcode.Arch.enumerate() for language in arch.languages}
for language_id, samples in json.load(sys.stdin):
    context = pypcode.Context(languages[language_id])
    done = 0
    while done < len(samples):
        lines = describe_from(context, samples, done)
        sys.stdout.writelines(lines)
        done += len(lines)
