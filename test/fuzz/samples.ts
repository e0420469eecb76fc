/** Builds the sound files that the fuzzer damages. */
import { fileURLToPath } from "node:url";
import { folderTools, LIB_SYSTEM, MACH_LINK, program, withoutSectionHeaders } from "../loader/build.js";

export const ELF_TARGETS = ["x86_64", "i386", "aarch64", "riscv64", "mips", "armv7", "powerpc"];

export const BINARIES = {
  elf: [...ELF_TARGETS.flatMap((cpu) => [`${cpu}.o`, `${cpu}.so`]), "program", "bare", "compressed.o"],
  pe: ["x86_64.obj", "aarch64.obj", "program.exe"],
  macho: ["x86_64.mach.o", "arm64.mach.o", "x86_64.mach", "universal"],
  archive: ["archive.a"],
  records: ["program.hex", "program.srec"],
};

export function sampleFile(name: string) {
  return fileURLToPath(new URL(`samples/${name}`, import.meta.url));
}

export function buildSamples(folder: string) {
  const { run, read, write } = folderTools(folder);
  const [described, hello] = [program("described.c"), program("hello.c")];
  for (const cpu of ELF_TARGETS) {
    run(`clang -target ${cpu}-linux-gnu -O1 -g -fPIC -mno-relax -c -o ${cpu}.o`, described);
    run(
      `ld.lld -shared -z max-page-size=256 --pack-dyn-relocs=${cpu === "aarch64" ? "android" : "relr"} ${cpu}.o -o ${cpu}.so`,
    );
  }
  run("gcc -O2 -gdwarf-4 -Wl,-z,noseparate-code -o program", hello);
  write("bare", withoutSectionHeaders(read("program")));
  run("gcc -g -gz -c -o compressed.o", described);
  run("ar rc archive.a x86_64.o compressed.o");
  run("objcopy -O ihex -j .text program program.hex");
  run("objcopy -O srec -j .text program program.srec");
  for (const cpu of ["x86_64", "aarch64"])
    run(`clang -target ${cpu}-pc-windows-msvc -gdwarf -c -o ${cpu}.obj`, hello);
  write("imports.def", "LIBRARY imports.dll\nEXPORTS\nputs\n");
  run("llvm-dlltool -m i386:x86-64 -d imports.def -l imports.lib");
  run("clang -target x86_64-pc-windows-msvc -c", program("windows-threads.c"));
  run(
    "lld-link /entry:main /subsystem:console /debug:dwarf /export:counter x86_64.obj windows-threads.o imports.lib /out:program.exe",
  );
  write("libSystem.tbd", LIB_SYSTEM);
  for (const arch of ["x86_64", "arm64"])
    run(`clang -target ${arch}-apple-macos12 -g -c -o ${arch}.mach.o`, hello);
  run(`${MACH_LINK} -arch x86_64 x86_64.mach.o libSystem.tbd -o x86_64.mach`);
  run(`${run("llvm-config --bindir").trim()}/llvm-lipo -create x86_64.mach arm64.mach.o -output universal`);
  for (const cpu of ELF_TARGETS) {
    run(
      `clang -target ${cpu}-linux-gnu -O2 -mno-relax -ffreestanding -fno-pic -c -o ${cpu}.code.o`,
      sampleFile("code.c"),
    );
  }
}
