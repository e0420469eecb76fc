"""
Decompiles with flatline, which takes plain memory: CLE loads and relocates the object for it.

Ghidra would know where functions end and which imports do not return. flatline cannot be told, and
would run on into the next function, so each function gets memory in which it stands alone.
"""

import logging
import re
import struct

import cle
import flatline

from protocol import entry_in, read_job, serve

# By CLE's name and byte order: the language, and the bytes of a return instruction.
LANGUAGES = {
    ("AMD64", "Iend_LE"): ("x86:LE:64:default", "c3"),
    ("X86", "Iend_LE"): ("x86:LE:32:default", "c3"),
    ("AARCH64", "Iend_LE"): ("AARCH64:LE:64:v8A", "c0035fd6"),
    ("RISCV64", "Iend_LE"): ("RISCV:LE:64:default", "67800000"),
    ("MIPS32", "Iend_LE"): ("MIPS:LE:32:default", "0800e00300000000"),
    ("MIPS32", "Iend_BE"): ("MIPS:BE:32:default", "03e0000800000000"),
}
NO_RETURN = {"exit", "_exit", "_Exit", "abort", "__assert_fail", "__stack_chk_fail", "longjmp", "pthread_exit"}
WORDS = {"CBRANCH": "if", "BRANCHIND": "switch", "RETURN": "return"}
INVENTED_NAME = re.compile(r"\b(?:func_|FUN_)(?:0x)?([0-9a-f]+)\b")

CALL, JUMP, BRANCH_SIZE = 0xE8, 0xE9, 5
# Calls go this far past their callee. Ghidra takes a call to code that it also jumps to for a branch.
ALIAS = 0x10000000


class Memory:
    """The object in one block, with every function and import replaced by a return."""

    def __init__(self, loader, return_instruction, is_x86):
        self.base = loader.min_addr
        self.return_instruction = return_instruction
        self.is_x86 = is_x86
        self.original = bytearray()
        for start, data in sorted(loader.memory.backers(), key=lambda backer: backer[0]):
            self.original += bytes(start - self.base - len(self.original)) + data
        self.code = [each for each in loader.main_object.symbols if each.is_function and not each.is_import]
        callees = [*loader.extern_object.symbols, *self.code]
        self.names = {each.rebased_addr: each.name.split(".")[0] for each in callees}

        self.blank = self.original + bytes(16)
        for section in loader.main_object.sections if self.code else []:
            if section.is_executable:
                self.write(self.blank, section.vaddr, return_instruction * (section.memsize // len(return_instruction)))
        for address in sorted(self.names):
            self.write(self.blank, address, self.tail_call(address, address))

    def write(self, memory, address, data):
        memory[address - self.base : address - self.base + len(data)] = data

    def tail_call(self, address, callee):
        call = branch(CALL, address, callee + ALIAS) if self.is_x86 else b""
        return call + self.return_instruction

    def around(self, symbol_name):
        """The memory for one function, and for each call that was moved the place it came from."""
        memory = bytearray(self.blank)
        moved = {}
        for part in self.code:
            if part.name == symbol_name or part.name.startswith(symbol_name + ".cold"):
                offset = part.rebased_addr - self.base
                self.write(memory, part.rebased_addr, self.original[offset : offset + part.size])
                if self.is_x86:
                    self.redirect_calls(memory, part, moved)
        return bytes(memory), moved

    def redirect_calls(self, memory, part, moved):
        for address in range(part.rebased_addr, part.rebased_addr + part.size - BRANCH_SIZE + 1):
            opcode, distance = struct.unpack_from("<Bi", self.original, address - self.base)
            callee = address + BRANCH_SIZE + distance
            if opcode != CALL or callee not in self.names:
                continue
            if self.names[callee] in NO_RETURN:
                end = self.base + len(memory)
                memory += self.tail_call(end, callee)
                moved[end] = address
                self.write(memory, address, branch(JUMP, address, end))
            else:
                self.write(memory, address, branch(CALL, address, callee + ALIAS))

    def name_at(self, address):
        return self.names.get(address) or self.names.get(address - ALIAS)


def branch(opcode, address, target):
    return struct.pack("<Bi", opcode, target - address - BRANCH_SIZE)


def clues_of(result, memory):
    """flatline has no line map, so this lists what each instruction is likely to show in the text."""
    for site in result.function_info.call_sites:
        yield site.instruction_address, memory.name_at(site.target_address or 0) or "()"
    pcode = result.enriched.pcode
    numbers = {each.id: each.offset for each in pcode.varnodes if each.flags.is_constant or each.space == "ram"}
    for op in pcode.pcode_ops:
        if op.opcode in WORDS:
            yield op.instruction_address, WORDS[op.opcode]
        elif op.opcode not in ("INDIRECT", "MULTIEQUAL", "LOAD", "STORE"):
            operands = [*op.input_varnode_ids, op.output_varnode_id]
            yield from ((op.instruction_address, str(numbers[each])) for each in operands if each in numbers)


def main():
    logging.disable(logging.CRITICAL)
    job = read_job()
    loader = cle.Loader(job["object"], auto_load_libs=False, load_debug_info=False)
    arch = loader.main_object.arch
    language, return_instruction = LANGUAGES[arch.name, arch.memory_endness]
    is_windows = loader.main_object.os == "windows"
    compiler = "windows" if is_windows else "gcc" if language.startswith(("x86", "RISCV")) else "default"
    memory = Memory(loader, bytes.fromhex(return_instruction), language.startswith("x86"))
    has_sizes = all(part.size for part in memory.code) and memory.code
    session = flatline.DecompilerSession()

    def decompile(function):
        entry = entry_in(loader, function)
        image, moved = memory.around(function["symbol"]) if has_sizes else (bytes(memory.original), {})
        result = session.decompile_function(
            flatline.DecompileRequest(
                memory_image=image,
                base_address=memory.base,
                function_address=entry,
                language_id=language,
                compiler_spec=compiler,
                enriched=True,
            )
        )
        if result.error:
            raise RuntimeError(result.error.message)
        return {
            "code": INVENTED_NAME.sub(lambda match: memory.name_at(int(match[1], 16)) or match[0], result.c_code),
            "entry": entry,
            "clues": sorted({(moved.get(address, address), word) for address, word in clues_of(result, memory)}),
        }

    serve(job, decompile)


main()
