"""Reads samples of machine code as lines of JSON, and prints pypcode's text and p-code for each, one a line."""

import json
import os
import sys

import pypcode

ERRORS = (pypcode.BadDataError, pypcode.LowlevelError, IndexError, ValueError)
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
    """Takes the instructions one by one, since translating one hands context on to the next."""
    lines, ops, offset = [], [], 0
    try:
        for _ in range(count):
            [item] = context.disassemble(code[offset:], address + offset, max_instructions=1).instructions
            lines.append(f"{item.length} {item.mnem} {item.body}")
            for op in context.translate(code[offset:], address + offset, max_instructions=1).ops:
                if op.opcode == pypcode.OpCode.IMARK:
                    offset += sum(node.size for node in op.inputs)
                else:
                    ops.append(operation(op))
    except pypcode.UnimplError:
        return " | ".join([*lines, "unimplemented"])
    except ERRORS:
        return "invalid"
    return " | ".join([*lines, "; ".join(ops)])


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
current_id = None
for line in sys.stdin:
    language_id, samples = json.loads(line)
    if language_id != current_id:
        current_id, context = language_id, pypcode.Context(languages[language_id])
    done = 0
    while done < len(samples):
        lines = describe_from(context, samples, done)
        sys.stdout.writelines(lines)
        done += len(lines)
