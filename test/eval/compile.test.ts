/** Fetching and building. Every origin is a file or a server that the test sets up. */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { bundled } from "../../src/eval/run/package.js";
import { asSourceRepositories, upstreamVersion } from "../../src/eval/targets/debian.js";
import { readTarget } from "../../src/eval/targets/target.js";
import { command, describeWith, GCC } from "../support/toolchain.js";
import { type Workspace, workspaces } from "./workspace.js";

const workspace = workspaces();
const SOURCE = "int one(void) { return 1; }\n";
const COMPILED = "results/O2/demo/sailr_compiled";
const TOOLS = [GCC, command("git", "git"), command("tar", "tar"), command("make", "make")];

function inFolder(space: Workspace, folder: string, script: string): void {
  execFileSync("sh", ["-ec", script], { cwd: space.path(folder), stdio: "ignore" });
}

function withSources(): Workspace {
  const space = workspace();
  space.write("demo-1.0/lib.c", SOURCE);
  return space;
}

async function expectToBuild(space: Workspace): Promise<void> {
  await space.run({ compile: ["demo"] });
  expect(readdirSync(space.path(COMPILED))).toEqual(["lib.c", "lib.i", "lib.o"]);
  expect(space.read(`${COMPILED}/lib.c`)).toBe(SOURCE);
}

describeWith(TOOLS, "sources", () => {
  it("come from a folder, which stays as it was", async () => {
    const space = withSources();
    space.target("demo", "local", "../../demo-1.0");
    await expectToBuild(space);
    expect(readdirSync(space.path("demo-1.0"))).toEqual(["lib.c"]);
  });

  it("come from a tag in git", async () => {
    const space = withSources();
    const commit = "git -c user.name=test -c user.email=test@localhost commit -qam";
    inFolder(
      space,
      "demo-1.0",
      `git init -q; git add .; ${commit} a; git tag v1; echo broken > lib.c; ${commit} b`,
    );
    space.target("demo", "git", space.path("demo-1.0"), 'version = "v1"');
    await expectToBuild(space);
  });

  it("come from a tar archive", async () => {
    const space = withSources();
    inFolder(space, ".", "tar czf demo.tgz demo-1.0");
    space.target("demo", "tar", space.path("demo.tgz"));
    await expectToBuild(space);
  });

  it("come from a zip archive on a server, once for all levels", async () => {
    let requests = 0;
    const server = createServer((_, response) => {
      requests++;
      response.end(zipSync({ "demo-1.0/lib.c": Buffer.from(SOURCE) }));
    });
    await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
    const space = workspace();
    space.target("demo", "zip", `http://127.0.0.1:${(server.address() as AddressInfo).port}/demo.zip`);
    await space.run({ compile: ["demo"], optLevels: ["O0", "O2"] }).finally(() => server.close());
    await expectToBuild(space);
    expect(requests).toBe(1);
  });
});

describeWith(TOOLS, "an archive cannot write outside its folder", () => {
  async function expectRefusal(space: Workspace, kind: string, archive: string): Promise<void> {
    space.target("demo", kind, space.path(archive));
    await expect(space.run({ compile: ["demo"] })).rejects.toThrow(/outside its folder|cannot unpack/);
    const files = readdirSync(space.directory, { recursive: true }).map(String);
    expect(files.filter((name) => name.endsWith("escaped.c"))).toEqual([]);
  }

  it("by .. in a zip", async () => {
    const space = workspace();
    space.write("bad.zip", zipSync({ "../escaped.c": Buffer.from(SOURCE) }));
    await expectRefusal(space, "zip", "bad.zip");
  });

  it("by .. in a tar", async () => {
    const space = withSources();
    inFolder(space, "demo-1.0", "tar cPf ../bad.tar --transform 's,lib.c,../escaped.c,' lib.c");
    await expectRefusal(space, "tar", "bad.tar");
  });

  it("through a link in a tar", async () => {
    const space = withSources();
    symlinkSync(space.directory, space.path("demo-1.0/link"));
    inFolder(space, "demo-1.0", "tar cf ../bad.tar --transform 's,lib.c,link/escaped.c,' link lib.c");
    await expectRefusal(space, "tar", "bad.tar");
  });

  it("nor pass for whole when it is cut short", async () => {
    const space = workspace();
    const whole = zipSync({ "a.c": Buffer.from(SOURCE), "b.c": Buffer.from(SOURCE) });
    space.write("cut.zip", whole.subarray(0, Buffer.from(whole).indexOf("PK\x03\x04", 4)));
    await expectRefusal(space, "zip", "cut.zip");
  });
});

describeWith(TOOLS, "builds", () => {
  it("run the target's commands, and run again only after a change", async () => {
    const space = withSources();
    space.write(
      "demo-1.0/Makefile",
      "tool-lib.o: lib.c ; $(CC) $(CFLAGS) -c lib.c -o $@\nclean: ; rm -f *.o\n",
    );
    const fields = 'make_cmd = "make"\nrename_dash_files = true\npost_make_cmds = ["touch done"]';
    space.target("demo", "local", "../../demo-1.0", fields);
    const builds = async (): Promise<boolean> => {
      await space.run({ compile: ["demo"] });
      return space.messages.some((message) => message.includes("building"));
    };
    expect([await builds(), await builds()]).toEqual([true, false]);
    expect([`${COMPILED}/lib.o`, "results/O2/demo/done"].map((name) => existsSync(space.path(name)))).toEqual(
      [true, true],
    );
    space.write("demo-1.0/lib.c", "int two(void) { return 2; }\n");
    expect(await builds()).toBe(true);
    expect(space.read(`${COMPILED}/lib.i`)).toContain("two");
  });

  it("quote the tool that is missing, not a warning before it", async () => {
    const space = workspace();
    space.write("demo/Makefile", 'all:\n\t@echo "warning: no error support" >&2; absent-tool x\n');
    space.target("demo", "local", "../../demo", 'make_cmd = "make"');
    await expect(space.run({ compile: ["demo"] })).rejects.toThrow(/absent-tool: (command )?not found/);
  });

  it("quote the compiler's error, and one that fails does not stop the next", async () => {
    const space = withSources();
    space.write("bad/lib.c", "int one(void) { return missing; }");
    space.target("bad", "local", "../../bad");
    space.target("demo", "local", "../../demo-1.0");
    const { failures } = await space.run({ compile: [] });
    expect(failures).toEqual([expect.stringMatching(/^bad O2: .*missing.*build\.log/)]);
    expect(existsSync(space.path(`${COMPILED}/lib.o`))).toBe(true);
  });
});

describe("targets", () => {
  it("has 26 packages with their versions, and the example", () => {
    const files = readdirSync(bundled("targets"));
    const targets = files.map((file) => readTarget(file, bundled("targets", file)));
    expect(targets.filter(({ version, debianSource }) => version && debianSource)).toHaveLength(26);
    expect(files).toContain("example_project.toml");
  });

  it.each([
    ['package_dir = "../away"', "must name a folder below"],
    ['package_dir = "a"\ndownload = "yes"', "download must be true or false"],
    ['package_dir = "a"\nremote_type = "gti"', 'Did you mean "git"'],
    ["package_dir = a", "line 1"],
  ])("refuses %j", (text, message) => {
    expect(() => readTarget("a", workspace().write("a.toml", text))).toThrow(message);
  });

  it("finds Debian's source repositories, and upstream's version in Debian's", () => {
    const list = "deb http://localhost/debian stable main\ndeb http://localhost/vendor stable main\n";
    expect(asSourceRepositories(list)).toBe("deb-src http://localhost/debian stable main\n");
    expect(["1:1.2.13.dfsg-1", "9.1-1"].map(upstreamVersion)).toEqual(["1.2.13", "9.1"]);
  });
});
