"""Runs pieces of machine code in Unicorn. Reads cases as JSON, and prints the state after each as JSON."""

import json
import sys

import unicorn
from unicorn import arm_const, ppc_const

PAGE = 0x1000
PATTERN = bytes((offset * 167 + (offset >> 8) * 13 + 5) & 0xFF for offset in range(PAGE))
ARM_FPU_ENABLED = 1 << 30
POWERPC_FPU_ENABLED = 1 << 13


class Arm:
    def __init__(self):
        self.uc = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_ARM)
        self.uc.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_A15)
        self.uc.reg_write(arm_const.UC_ARM_REG_FPEXC, ARM_FPU_ENABLED)

    def load(self, registers):
        for name, value in registers.items():
            self.uc.reg_write(getattr(arm_const, f"UC_ARM_REG_{name}"), int(value))

    def save(self, names):
        return {name: str(self.uc.reg_read(getattr(arm_const, f"UC_ARM_REG_{name}"))) for name in names}


class PowerPc:
    """Unicorn's own access to XER misses the carry, so instructions move it, and reset the rounding mode."""

    HELPERS = 0xF0000000
    MTXER_R0, MTFSFI_7_0, MFXER_R0 = "7c0103a6", "ff80010c", "7c0102a6"

    def __init__(self):
        self.uc = unicorn.Uc(unicorn.UC_ARCH_PPC, unicorn.UC_MODE_PPC32 | unicorn.UC_MODE_BIG_ENDIAN)
        self.uc.reg_write(ppc_const.UC_PPC_REG_MSR, self.uc.reg_read(ppc_const.UC_PPC_REG_MSR) | POWERPC_FPU_ENABLED)
        self.uc.mem_map(self.HELPERS, PAGE)
        self.uc.mem_write(self.HELPERS, bytes.fromhex(self.MTXER_R0 + self.MTFSFI_7_0 + self.MFXER_R0))

    def load(self, registers):
        self.uc.reg_write(ppc_const.UC_PPC_REG_0, int(registers["XER"]))
        self.uc.emu_start(self.HELPERS, self.HELPERS + 8)
        for name, value in registers.items():
            if name != "XER":
                self.uc.reg_write(getattr(ppc_const, f"UC_PPC_REG_{name}"), int(value))

    def save(self, names):
        registers = {name: str(self.uc.reg_read(getattr(ppc_const, f"UC_PPC_REG_{name}"))) for name in names}
        self.uc.emu_start(self.HELPERS + 8, self.HELPERS + 12)
        return {**registers, "XER": str(self.uc.reg_read(ppc_const.UC_PPC_REG_0))}


def run(emulator, case, entry_tag):
    address, code = case["address"], bytes.fromhex(case["code"])
    pages = {address & -PAGE, *case["pages"]}
    for page in pages:
        emulator.uc.mem_map(page, PAGE)
        emulator.uc.mem_write(page, PATTERN)
    emulator.uc.mem_write(address, code)
    emulator.load(case["registers"])
    try:
        emulator.uc.emu_start(address + entry_tag, address + len(code))
        memory = {}
        for page in case["pages"]:
            contents = emulator.uc.mem_read(page, PAGE)
            if contents != PATTERN and page != address & -PAGE:
                memory.update({page + at: byte for at, byte in enumerate(contents) if byte != PATTERN[at]})
        return {"registers": emulator.save(case["registers"]), "memory": memory}
    except unicorn.UcError:
        return None
    finally:
        for page in pages:
            emulator.uc.mem_unmap(page, PAGE)


request = json.load(sys.stdin)
open_emulator = PowerPc if request["mode"] == "powerpc" else Arm
emulator = open_emulator()
results = []
for case in request["cases"]:
    results.append(run(emulator, case, int(request["mode"] == "thumb")))
    if results[-1] is None:
        emulator = open_emulator()
json.dump(results, sys.stdout)
